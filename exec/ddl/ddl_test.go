package ddl_test

import (
	"strings"
	"testing"

	"xpg/exec/exectest"
	"xpg/internal/sqlerr"
)

const shop = `CREATE SCHEMA shop; CREATE TABLE shop.item (id serial PRIMARY KEY, name text CHECK (name <> ''));
	CREATE TABLE sale (item int REFERENCES shop.item); CREATE VIEW names AS SELECT name FROM shop.item;
	INSERT INTO shop.item (name) VALUES ('pen')`

func TestEachChangeRollsBackWhole(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want(shop)
	definitions := func() string {
		if err := s.Try(`SELECT c::text FROM (SELECT oid, relname, relnamespace, relnatts, relacl, obj_description(oid) FROM pg_class WHERE oid >= 16384) c;
			SELECT conname FROM pg_constraint; SELECT rolname FROM pg_roles; SELECT nspname FROM pg_namespace`); err != nil {
			t.Fatal(err)
		}
		return strings.Join(s.Rows, "\n")
	}
	before := definitions()
	for _, change := range []string{
		"CREATE TABLE copy (LIKE shop.item INCLUDING ALL)", "CREATE MATERIALIZED VIEW m AS TABLE names", "CREATE SEQUENCE s",
		"CREATE INDEX ON sale (item)", "ALTER TABLE shop.item ADD code int UNIQUE", "ALTER SCHEMA shop RENAME TO store",
		"CREATE ROLE clerk; GRANT SELECT ON sale TO clerk", "COMMENT ON TABLE sale IS 'sold'", "DROP SCHEMA shop CASCADE",
	} {
		s.Want("BEGIN; " + change)
		if definitions() == before {
			t.Errorf("%s changed nothing", change)
		}
		s.Want("ROLLBACK")
		if definitions() != before {
			t.Fatalf("%s outlived its rollback", change)
		}
	}
	s.Want("TABLE names", "pen")
}

func TestStoredSQLFollowsRenames(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want(shop)
	s.Want("ALTER TABLE shop.item RENAME name TO title; ALTER TABLE shop.item RENAME TO good; ALTER SCHEMA shop RENAME TO store")
	s.Want("INSERT INTO store.good (title) VALUES ('ink') RETURNING id; SELECT name FROM names", "2", "pen", "ink")
	s.WantError("INSERT INTO store.good (title) VALUES ('')", sqlerr.CheckViolation)
}

func TestDropNamesItsDependents(t *testing.T) {
	s := exectest.Connect(t, exectest.Open(t))
	s.Want(shop)
	detail := s.WantError("DROP TABLE shop.item", sqlerr.DependentObjectsStillExist).Detail
	if !strings.Contains(detail, "view names") || !strings.Contains(detail, "constraint sale_item_fkey") {
		t.Errorf("detail %q", detail)
	}
	s.Want("DROP TABLE shop.item CASCADE; SELECT relname FROM pg_class WHERE oid >= 16384", "sale")
}

func TestAnUncommittedDefinitionHoldsItsNameAndWhatItNeeds(t *testing.T) {
	engine := exectest.Open(t)
	first, second := exectest.Connect(t, engine), exectest.Connect(t, engine)
	first.Want("CREATE TABLE t (n int)")
	first.Want("BEGIN; CREATE VIEW v AS TABLE t")
	second.Want("SET lock_timeout = '10ms'")
	second.WantError("CREATE TABLE v ()", sqlerr.LockNotAvailable)
	second.WantError("DROP TABLE t", sqlerr.LockNotAvailable)
	first.Want("ROLLBACK")
	second.Want("CREATE TABLE v (); DROP TABLE t")
}
