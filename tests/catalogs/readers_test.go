package catalogs

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"xpg/internal/builtin"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

func TestCatalogsAgreeWithPostgreSQL(t *testing.T) {
	ours, theirs := withShop(t, harness.Start(t).Endpoint), withShop(t, reference.Start(t))
	got, want := ours.Connect(t), theirs.Connect(t)

	t.Run("queries of BI tools", func(t *testing.T) {
		queries, err := os.ReadFile("testdata/tools.sql")
		harness.Must(t, err)
		for sql := range strings.SplitSeq(strings.TrimSpace(string(queries)), "\n\n") {
			agree(t, got, want, sql, true)
		}
	})
	t.Run("psql", func(t *testing.T) {
		for command := range strings.SplitSeq(`\d;\d shop.customer;\d+ shop.orders;\d+ notes;\d shop.items;\d shop.sold;\d shop.ticket;\d shop.orders_pkey;`+
			`\di shop.*;\dv;\ds shop.*;\dp shop.*;\ddp;\dd;\df;\da;\dT;\dD;\dtmE;\des;\dy;\dP;\dRp;\dX;\l postgres;\du reader`, ";") {
			if ours, theirs := run(t, ours, command, "psql", "-XA"), run(t, theirs, command, "psql", "-XA"); ours != theirs {
				t.Errorf("%s\ngot:\n%s\nwant:\n%s", command, ours, theirs)
			}
		}
	})
	t.Run("every relation has PostgreSQL's OID and columns", func(t *testing.T) {
		for name := range strings.SplitSeq(got.Run("SELECT oid::regclass FROM pg_class WHERE oid < 16384"), "\n") {
			got.Run("TABLE " + name)
			agree(t, got, want, fmt.Sprintf(`SELECT CASE WHEN attrelid < 10000 THEN attrelid END, attname FROM pg_attribute
				WHERE attrelid = '%s'::regclass AND attnum > 0 ORDER BY attnum`, name), true)
		}
	})
	t.Run("functions that only xpg has are known", func(t *testing.T) {
		const list = "SELECT DISTINCT proname FROM pg_proc WHERE proname !~ '(recv|send)$'"
		standard := "\n" + want.Run(list) + "\n"
		for name := range strings.SplitSeq(got.Run(list), "\n") {
			if missing := !strings.Contains(standard, "\n"+name+"\n"); missing != builtin.OnlyXPG(name) {
				t.Errorf("OnlyXPG(%q) should be %t", name, missing)
			}
		}
	})
}

func TestForeignDataWrapperReadsASite(t *testing.T) {
	site, head := withShop(t, harness.Start(t).Endpoint), reference.Start(t).Connect(t)
	// An aggregate is worth shipping only if it has many rows.
	site.Connect(t).Run("INSERT INTO shop.orders (customer, total, doc) SELECT customer, total, doc FROM shop.orders, generate_series(1, 200)")
	head.Run(fmt.Sprintf(`CREATE EXTENSION postgres_fdw; CREATE SCHEMA shop;
		CREATE SERVER site FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '%d', dbname 'postgres', use_remote_estimate 'true');
		CREATE USER MAPPING FOR postgres SERVER site;
		IMPORT FOREIGN SCHEMA shop FROM SERVER site INTO shop; ANALYZE shop.items`, site.Port))
	const grouped = "SELECT c.name, sum(qty * price) FROM shop.items i JOIN shop.orders o USING (id) JOIN shop.customer c ON c.id = o.customer WHERE qty > 1 GROUP BY 1"
	for _, sql := range []string{"TABLE shop.customer", "TABLE shop.orders", grouped} {
		agree(t, head, site.Connect(t), sql, false)
	}
	head.WantPlan("(VERBOSE) "+grouped, "Relations: Aggregate on")
}
