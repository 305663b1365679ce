"""Drives pandas and SQLAlchemy 2, whose reflection notebooks and Alembic use."""

import re
import sys

import pandas as pd
import sqlalchemy as sa
from checks import DATA_COLUMNS, FIXTURE, check, finish

db = sa.create_engine(re.sub(r"^postgres(ql)?:", "postgresql+psycopg:", sys.argv[1]))
with db.begin() as connection:
    connection.exec_driver_sql(FIXTURE)
look = sa.inspect(db)


def orders():
    return pd.read_sql_table("docs_o", db, schema="bi", columns=DATA_COLUMNS).sort_values("no", ignore_index=True)


def by_month():
    o = sa.Table("docs_o", sa.MetaData(), schema="bi", autoload_with=db).c
    month = sa.func.to_char(sa.func.date_trunc("month", o.placed), "YYYY-MM").label("month")
    return pd.read_sql(sa.select(month, sa.func.sum(o.total)).where(o.paid).group_by(month).order_by(month), db).values.tolist()


def round_trip():
    orders().to_sql("kept", db, schema="bi", index=False)
    return pd.read_sql_table("kept", db, schema="bi").sort_values("no", ignore_index=True).equals(orders())


def chunks():
    with db.connect().execution_options(stream_results=True) as streaming:
        return [len(frame) for frame in pd.read_sql(sa.text("SELECT * FROM bi.docs_o"), streaming, chunksize=3)]


check("schemas", lambda: "bi" in look.get_schema_names(), True)
check("tables", lambda: sorted(look.get_table_names("bi")), ["docs", "shops"])
check("views", lambda: "docs_o" in look.get_view_names("bi"), True)
check("view columns", lambda: [str(c["type"]) for c in look.get_columns("docs_o", "bi") if c["name"] in DATA_COLUMNS],
      ["BIGINT", "BOOLEAN", "TIMESTAMP", "TEXT", "NUMERIC"])
check("primary key", lambda: look.get_pk_constraint("docs", "bi")["constrained_columns"], ["id"])
check("foreign key", lambda: [(k["constrained_columns"], k["referred_table"]) for k in look.get_foreign_keys("docs", "bi")],
      [(["shop"], "shops")])
check("indexes", lambda: sorted((i["column_names"], i["include_columns"]) for i in look.get_indexes("shops", "bi")),
      [(["name"], []), (["name", "rent"], [])])
check("an xml column", lambda: list(pd.read_sql_table("docs", db, schema="bi").doc.str[:8]), ["<orders>", "<orders>"])
check("a view", lambda: orders().city.tolist(), ["Köln", "Bergen", "Köln", "Köln", None])
check("by month", by_month, [["2024-03", 30.75], ["2024-04", 100.0], ["2025-01", 1.0]])
check("a frame written and read back", round_trip, True)
check("chunks from a server cursor", chunks, [3, 2])
finish()
