"""Drives LibreOffice Base and Calc, over pgjdbc and over Base's own PostgreSQL driver."""

import sys
import time
from urllib.parse import unquote, urlsplit

import psycopg2
import uno
from checks import DATA_COLUMNS, FIXTURE, check, finish
from com.sun.star.awt import Rectangle
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sdb.CommandType import COMMAND, TABLE
from com.sun.star.table import CellRangeAddress

url, pipe, work = urlsplit(sys.argv[1]), sys.argv[2], sys.argv[3]
with psycopg2.connect(sys.argv[1]) as setup:
    setup.cursor().execute(FIXTURE)


def await_office():
    resolver = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.2)


office = await_office()


def new(service):
    return office.ServiceManager.createInstanceWithContext("com.sun.star." + service, office)


def connect(driver, address):
    source = new("sdb.DatabaseContext").createInstance()
    source.URL, source.User, source.Password = address, unquote(url.username), unquote(url.password or "")
    source.Settings.JavaDriverClass = "org.postgresql.Driver"
    source.Settings.JavaDriverClassPath = "file:///usr/share/java/postgresql.jar"
    source.Settings.EscapeDateTime = False
    source.DatabaseDocument.storeAsURL(f"file://{work}/{driver}.odb", ())
    return source.getConnection(source.User, source.Password)


def rows(result, *columns):
    found = []
    while result.next():
        found.append(tuple(result.getString(result.findColumn(c) if isinstance(c, str) else c) for c in columns))
    return found


def grid(db, command, **settings):
    rowset = new("sdb.RowSet")
    rowset.ActiveConnection, rowset.CommandType, rowset.Command = db, TABLE, command
    for name, value in settings.items():
        setattr(rowset, name, value)
    rowset.execute()
    return rowset


def edit(db):
    shops = grid(db, "bi.shops")
    shops.moveToInsertRow()
    shops.updateInt(1, 50)
    shops.updateString(2, "south")
    shops.insertRow()
    shops.updateString(2, "east")
    shops.updateRow()
    edited = rows(grid(db, "bi.shops", Order='"id"'), "name")
    shops.deleteRow()
    return edited, rows(grid(db, "bi.shops"), "name")


def chart(db):
    hidden = (PropertyValue(Name="Hidden", Value=True),)
    calc = new("frame.Desktop").loadComponentFromURL("private:factory/scalc", "_blank", 0, hidden)
    sheet = calc.Sheets[0]
    query = "SELECT to_char(placed, 'YYYY-MM'), sum(total) FROM bi.docs_o WHERE paid AND no < 5 GROUP BY 1 ORDER BY 1"
    months = rows(grid(db, query, CommandType=COMMAND, EscapeProcessing=False), 1, 2)
    sheet.getCellRangeByName("A1:B3").DataArray = (("month", "total"), *((month, float(total)) for month, total in months))
    sheet.Charts.addNewByName("c", Rectangle(5000, 0, 12000, 8000), (CellRangeAddress(0, 0, 0, 1, 2),), True, True)
    data = sheet.Charts[0].EmbeddedObject.Data
    drawn = [(label, values[0]) for label, values in zip(data.RowDescriptions, data.Data)]
    calc.close(True)
    return drawn


def check_driver(driver, db):
    def want(name, get, answer):
        check(f"{driver}: {name}", get, answer)

    def table(name):
        return db.Tables.getByName("bi." + name)

    meta = db.MetaData
    want("schemas", lambda: ("bi",) in rows(meta.getSchemas(), 1), True)
    want("tables and views", lambda: [table(name).Type for name in ("docs", "docs_o")], ["TABLE", "VIEW"])
    want("table columns", lambda: [c.TypeName for c in table("docs").Columns], ["int4", "int4", "xml"])
    want("view columns", lambda: [c.TypeName for c in table("docs_o").Columns if c.Name in DATA_COLUMNS],
         ["int8", "bool", "timestamp", "text", "numeric"])
    want("precision and scale", lambda: [(c.Precision, c.Scale) for c in table("shops").Columns][-1], (10, 2))
    want("serial column", lambda: "nextval" in rows(meta.getColumns(None, "bi", "shops", "id"), 13)[0][0], True)
    want("primary key", lambda: rows(meta.getPrimaryKeys(None, "bi", "docs"), 4), [("id",)])
    want("foreign key", lambda: rows(meta.getImportedKeys(None, "bi", "docs"), 3, 4, 8), [("shops", "id", "shop")])
    want("keys in the designer", lambda: sorted(k.Name for k in table("docs").Keys), ["docs_pkey", "docs_shop_fkey"])
    want("indexes", lambda: sorted(i.Name for i in table("shops").Indexes), ["by_name_and_rent", "shops_name_key", "shops_pkey"])
    want("types", lambda: {("int4",), ("xml",), ("numeric",)} <= set(rows(meta.getTypeInfo(), 1)), True)
    want("privileges", lambda: ("SELECT",) in rows(meta.getTablePrivileges(None, "bi", "docs_o"), 6), True)
    want("a table with an xml column", lambda: rows(grid(db, "bi.docs", Order='"id"'), "id"), [("1",), ("2",)])
    want("an xml cell", lambda: "<city>Köln" in rows(db.createStatement().executeQuery("SELECT doc FROM bi.docs"), 1)[0][0], True)
    filtered = {"Filter": "\"city\" = 'Köln' AND \"no\" > 2", "ApplyFilter": True, "Order": '"total" DESC'}
    want("filter and sort a view", lambda: rows(grid(db, "bi.docs_o", **filtered), "no"), [("4",), ("3",)])
    want("edit rows in the grid", lambda: edit(db), ([("north",), ("east",)], [("north",)]))
    want("chart by month", lambda: chart(db), [("2024-03", 30.75), ("2024-04", 100.0)])
    db.close()


check_driver("jdbc", connect("jdbc", f"jdbc:postgresql://{url.hostname}:{url.port}{url.path}"))
check_driver("sdbc", connect("sdbc", f"sdbc:postgresql:host={url.hostname} port={url.port} dbname={url.path[1:]}"))
finish()
