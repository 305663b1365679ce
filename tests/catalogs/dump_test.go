package catalogs

import (
	"path/filepath"
	"strings"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

const onlyXPGViews = `
	CREATE VIEW "plain text" AS SELECT xpath_text('/order/item/qty', doc) AS qty FROM shop.orders;
	CREATE VIEW shop.on_top AS SELECT count(qty) FROM "plain text";
	CREATE VIEW shop.unprefixed AS SELECT x.* FROM shop.orders, xmltable(XMLNAMESPACES(DEFAULT 'urn:a'), '/order' PASSING doc COLUMNS b int) x`

func dump(t *testing.T, server harness.Endpoint, args ...string) string {
	return run(t, server, "", "pg_dump", args...)
}

func restore(t *testing.T, server harness.Endpoint, script string) {
	run(t, server, "CREATE ROLE reader;\n"+script, "psql", "-X", "-v", "ON_ERROR_STOP=1")
}

// checkRestored compares every relation of the copy, and that its sequences and constraints work.
func checkRestored(t *testing.T, original, restored *harness.Conn, relations int) {
	t.Helper()
	names := strings.Split(restored.Run(`SELECT oid::regclass FROM pg_class WHERE relkind IN ('r', 'v', 'm') AND relispopulated
		AND relnamespace::regnamespace::text IN ('public', 'shop')`), "\n")
	if len(names) != relations {
		t.Errorf("restored %q, want %d relations", names, relations)
	}
	for _, name := range names {
		agree(t, restored, original, "TABLE "+name, false)
	}
	restored.Want("INSERT INTO shop.orders (customer, total) VALUES (1, 4) RETURNING id, twice, state, nextval('shop.ticket')", "3|8.00|new|110")
	restored.WantError("INSERT INTO shop.orders (customer) VALUES (99)", "23503")
	restored.WantError("INSERT INTO shop.customer (name) VALUES ('ANN')", "23505")
	restored.Want("SELECT has_table_privilege('reader', 'shop.items', 'SELECT'), obj_description('totals'::regclass)", "t|Sums")
}

func TestDumpRestoresIntoXPG(t *testing.T) {
	const relations = 14
	original := withShop(t, harness.Start(t).Endpoint)
	original.Connect(t).Run(onlyXPGViews)

	t.Run("script", func(t *testing.T) {
		restored := harness.Start(t).Endpoint
		restore(t, restored, dump(t, original))
		checkRestored(t, original.Connect(t), restored.Connect(t), relations)
	})
	t.Run("roles", func(t *testing.T) {
		original.Connect(t).Run("CREATE ROLE analyst LOGIN PASSWORD 'secret' IN ROLE reader; ALTER ROLE analyst SET work_mem = '8MB'")
		restored := harness.Start(t).Endpoint
		run(t, restored, strings.Replace(run(t, original, "", "pg_dumpall", "--roles-only"), "CREATE ROLE postgres;", "", 1), "psql", "-X", "-v", "ON_ERROR_STOP=1")
		agree(t, restored.Connect(t), original.Connect(t), `SELECT usename, passwd, useconfig, pg_has_role(usename, 'reader', 'member') FROM pg_shadow`, false)
	})
	t.Run("archive over itself", func(t *testing.T) {
		archive := filepath.Join(t.TempDir(), "archive")
		run(t, original, "", "pg_dump", "--format=custom", "--column-inserts", "--file", archive)
		restored := withShop(t, harness.Start(t).Endpoint)
		run(t, restored, "", "pg_restore", "--dbname=postgres", "--clean", "--if-exists", "--single-transaction", archive)
		checkRestored(t, original.Connect(t), restored.Connect(t), relations)
	})
}

// pg_dump goes by name unless pg_depend says otherwise.
func TestDumpPutsQuotedRelationsFirst(t *testing.T) {
	original, restored := harness.Start(t), harness.Start(t)
	original.Connect(t).Run(`CREATE SEQUENCE y; CREATE TABLE z (); CREATE TABLE a (n int CHECK (n <= nextval('y')));
		CREATE VIEW b AS SELECT 'z'::regclass`)
	restore(t, restored.Endpoint, dump(t, original.Endpoint))
	restored.Connect(t).Want("TABLE b", "z")
}

func TestDumpRestoresIntoPostgreSQL(t *testing.T) {
	original, restored := withShop(t, harness.Start(t).Endpoint), reference.Start(t)
	c := original.Connect(t)
	c.Run(onlyXPGViews)
	c.Want("SELECT xpg_only_views()", `"plain text"`, "shop.on_top", "shop.unprefixed")
	restore(t, restored, dump(t, original, strings.Split(c.Run("SELECT '--exclude-table=' || v FROM xpg_only_views() v"), "\n")...))
	checkRestored(t, c, restored.Connect(t), 11)
}

func TestDumpOfPostgreSQLRestoresIntoXPG(t *testing.T) {
	original, restored := withShop(t, reference.Start(t)), harness.Start(t).Endpoint
	restore(t, restored, dump(t, original))
	checkRestored(t, original.Connect(t), restored.Connect(t), 11)
}
