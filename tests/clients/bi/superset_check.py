"""Drives Apache Superset through its REST API. With CHART set, a browser then takes a picture of a chart."""

import datetime
import json
import logging
import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import psycopg2
from checks import DATA_COLUMNS, FIXTURE, check, finish
from superset.app import create_app
from werkzeug.serving import make_server

db = psycopg2.connect(sys.argv[1])
db.autocommit = True
db.cursor().execute(FIXTURE)
app = create_app()
logging.disable(logging.CRITICAL)


def log_in():
    client = app.test_client()
    client.post("/login/", data={"username": "admin", "password": "admin"})
    return client


web = log_in()


def api(method, path, body=None):
    response = web.open("/api/v1/" + path, method=method, json=body)
    if response.status_code >= 300:
        raise RuntimeError(f"HTTP {response.status_code}: {response.text[:400]}")
    return response.json


source = {"database_name": "xpg", "sqlalchemy_uri": re.sub(r"^postgres:", "postgresql:", sys.argv[1])}
check("test connection", lambda: api("POST", "database/test_connection/", source)["message"], "OK")
options = {"allow_ctas": True, "allow_dml": True, "extra": json.dumps({"cost_estimate_enabled": True})}
database = api("POST", "database/", source | options)["id"]
in_schema = {"database_id": database, "schema": "bi"}


def new_dataset(name, **more):
    return api("POST", "dataset/", {"database": database, "schema": "bi", "table_name": name, **more})["id"]


def describe(table):
    return api("GET", f"database/{database}/table_metadata/?name={table}&schema=bi")


def lab(sql, **more):
    return api("POST", "sqllab/execute/", {**in_schema, "sql": sql, "runAsync": False, **more})


def relations():
    listed = api("GET", f"database/{database}/tables/?q=(schema_name:bi,force:!t)")["result"]
    return {relation["value"]: relation["type"] for relation in listed}


check("schemas", lambda: "bi" in api("GET", f"database/{database}/schemas/")["result"], True)
check("tables and views", lambda: [relations()[name] for name in ("docs", "docs_o")], ["table", "view"])
check("comments", lambda: [c["comment"] for c in describe("docs")["columns"]], [None, None, "as received"])
check("view columns", lambda: [c["type"] for c in describe("docs_o")["columns"] if c["name"] in DATA_COLUMNS],
      ["BIGINT", "BOOLEAN", "TIMESTAMP", "TEXT", "NUMERIC"])
check("preview of xml", lambda: ["Köln" in row["doc"] for row in lab(describe("docs")["selectStar"])["data"]], [True, True])
check("xpath in SQL Lab", lambda: lab("SELECT (xpath('count(//o)', doc))[1]::text AS n FROM docs ORDER BY id")["data"],
      [{"n": "2"}, {"n": "3"}])
as_table = {"select_as_cta": True, "ctas_method": "TABLE", "tmp_table_name": "kept"}
check("create table as", lambda: lab("SELECT no FROM docs_o WHERE paid", **as_table)["query"]["state"], "success")
check("the created table", lambda: lab("SELECT count(*) AS n FROM kept")["data"], [{"n": 4}])
estimated = {**in_schema, "sql": "SELECT * FROM docs_o", "template_params": {}}
check("cost estimate", lambda: sorted(api("POST", "sqllab/estimate/", estimated)["result"][0]), ["Start-up cost", "Total cost"])

orders = new_dataset("docs_o")


def sum_of(column):
    return {"expressionType": "SIMPLE", "aggregate": "SUM", "column": {"column_name": column}, "label": column}


def chart_data(dataset, query):
    body = {"datasource": {"id": dataset, "type": "table"}, "force": True, "queries": [{"row_limit": 100, **query}]}
    return api("POST", "chart/data", body)["result"][0]["data"]


def series(grain, *filters, **more):
    axis = {"columnType": "BASE_AXIS", "expressionType": "SQL", "label": "placed", "sqlExpression": "placed", "timeGrain": grain}
    query = {"columns": [axis, *more.get("series_columns", [])], "metrics": [sum_of("total")], "filters": list(filters), **more}
    points = [(datetime.datetime.utcfromtimestamp(r["placed"] / 1000), float(r["total"])) for r in chart_data(orders, query)]
    return sorted((moment.isoformat(" ").removesuffix(" 00:00:00"), total) for moment, total in points)


def where(column, operator, value=None):
    return {"col": column, "op": operator, "val": value}


check("by month", lambda: series("P1M", where("placed", "TEMPORAL_RANGE", "2024-01-01 : 2025-01-01"), where("paid", "IS TRUE")),
      [("2024-03-01", 30.75), ("2024-04-01", 100.0)])
for grain, start in {"PT1S": "2024-03-02 09:15:30", "PT1M": "2024-03-02 09:15:00", "PT1H": "2024-03-02 09:00:00",
                     "P1D": "2024-03-02", "P1W": "2024-02-26", "P3M": "2024-01-01", "P1Y": "2024-01-01"}.items():
    check("time grain " + grain, lambda: series(grain, where("no", "==", 1)), [(start, 10.5)])
top_city = {"series_columns": ["city"], "series_limit": 1, "series_limit_metric": sum_of("total"), "order_desc": True}
check("top series only", lambda: series("P1Y", **top_city), [("2024-01-01", 117.5)])
check("IN with NULL", lambda: series("P1Y", where("city", "IN", ["Bergen", None])), [("2024-01-01", 20.25), ("2025-01-01", 1.0)])
check("ILIKE", lambda: series("P1Y", where("city", "ILIKE", "KÖL%")), [("2024-01-01", 117.5)])
check("filter values", lambda: sorted(api("GET", f"datasource/table/{orders}/column/city/values/")["result"], key=str),
      ["Bergen", "Köln", None])


def virtual_dataset():
    tops = new_dataset("tops", sql="SELECT city, max(total) AS top FROM docs_o GROUP BY 1")
    return [float(row["top"]) for row in chart_data(tops, {"columns": ["top"], "orderby": [["top", False]]})]


def stop_query():
    slow = {**in_schema, "sql": "SELECT pg_sleep(60) AS slow_one", "client_id": "slow"}
    running = threading.Thread(target=lambda: log_in().post("/api/v1/sqllab/execute/", json=slow))
    running.start()
    cursor = db.cursor()
    while running.is_alive() and cursor.rowcount < 1:
        time.sleep(0.2)
        cursor.execute("SELECT FROM pg_stat_activity WHERE query LIKE '%slow_one%' AND pid <> pg_backend_pid()")
    api("POST", "query/stop", {"client_id": "slow"})
    running.join(30)
    return not running.is_alive()


check("virtual dataset", virtual_dataset, [100.0, 20.25, 1.0])
check("stop a running query", stop_query, True)


def photograph_chart(picture):
    """Draws a view that is inferred from the example file, as a user would see it."""
    example = Path(__file__).parents[3] / "examples" / "shop.xml"
    db.cursor().execute("CREATE TABLE bi.shop AS SELECT %s::xml AS doc; SELECT xml_create_views('bi.shop')",
                        [example.read_text(encoding="utf-8")])
    products = new_dataset("shop_product")
    form = {"viz_type": "echarts_timeseries_bar", "datasource": f"{products}__table", "x_axis": "name", "groupby": ["category"],
            "metrics": [sum_of("price")], "adhoc_filters": [], "stack": "Stack", "row_limit": 100, "show_legend": True}
    chart = api("POST", "chart/", {"slice_name": "Prices", "viz_type": form["viz_type"], "datasource_id": products,
                                   "datasource_type": "table", "params": json.dumps(form)})["id"]

    def as_admin(environment, respond):
        environment["HTTP_COOKIE"] = "session=" + web.get_cookie("session").value
        return app(environment, respond)

    server = make_server("127.0.0.1", 0, as_admin, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    subprocess.run([
        "chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-sync",
        "--disable-component-update", "--disable-quic", *(["--no-sandbox"] if os.geteuid() == 0 else []),
        "--user-data-dir=" + os.environ["SUPERSET_HOME"] + "/browser", "--window-size=1400,800", "--virtual-time-budget=30000",
        "--screenshot=" + picture, f"http://127.0.0.1:{server.port}/explore/?slice_id={chart}",
    ], check=True, timeout=300)
    server.shutdown()


if os.environ.get("CHART"):
    photograph_chart(os.environ["CHART"])
finish()
