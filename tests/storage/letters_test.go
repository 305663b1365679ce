package storage

import (
	"path/filepath"
	"testing"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/txn"
	"xpg/nativestore"
	"xpg/tests/harness"
)

func TestANewFolderKeepsUnicodeLetters(t *testing.T) {
	t.Parallel()
	server := harness.Start(t)
	server.Connect(t).Run("CREATE TABLE t ()")
	server.Restart(t).Connect(t).Want("SELECT upper('é'), current_setting('lc_ctype')", "É|C.UTF-8")
}

func TestSwitchingTheLettersOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "restored")
	succeed(t, "restore", "--data", dir, format1+"backup.xpg")
	server := harness.StartWith(t, harness.Options{Dir: dir, Password: "new"})
	server.Connect(t).Run(`INSERT INTO authors (name, code) VALUES ('Émile', 'e'), ('émile', 'f');
		CREATE TABLE towns (name text CONSTRAINT small CHECK (name !~ '^[[:upper:]]+$'), loud text GENERATED ALWAYS AS (upper(name)) STORED UNIQUE);
		CREATE TABLE visits (town text REFERENCES towns (loud));
		INSERT INTO towns VALUES ('köln'), ('Å'); INSERT INTO visits VALUES ('KöLN')`)
	server = server.Restart(t)
	c, earlier := server.Connect(t), server.Connect(t)
	const letters, switching = "SELECT upper('é'), 'É' ILIKE 'é', 'é' ~ '\\w', datctype FROM pg_database", "ALTER DATABASE postgres SET lc_ctype = 'C.UTF-8'"
	c.Want("SELECT upper('é' COLLATE \"C.utf8\")", "É")
	harness.Connect(t, server.URLFor("reader", "secret")).WantError(switching, "42501")

	for _, obstacle := range []struct{ code, cure string }{
		{"23505", "DELETE FROM authors WHERE code = 'f'"},
		{"23514", "DELETE FROM towns WHERE name = 'Å'"},
		{"23503", "DELETE FROM visits"},
	} {
		c.WantError(switching, obstacle.code)
		c.Want(letters, "é|f|f|C")
		c.Want("SELECT loud FROM towns WHERE name = 'köln'", "KöLN")
		c.Run(obstacle.cure)
	}
	earlier.Want(letters, "é|f|f|C")
	earlier.Run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
	c.Run(switching)
	earlier.WantError("INSERT INTO authors (name, code) VALUES ('Öz', 'g')", "40001")
	earlier.Run("ROLLBACK")
	earlier.Want(letters, "É|t|t|C.UTF-8")

	c = server.Restart(t).Connect(t)
	c.Want(letters, "É|t|t|C.UTF-8")
	c.Want("SELECT name FROM towns WHERE loud = 'KÖLN'", "köln")
	c.WantPlan("SELECT name FROM authors WHERE lower(name) = 'émile' AND ticket > 0", "authors_name")
	c.Want("SELECT name FROM authors WHERE lower(name) = 'émile' AND ticket > 0", "Émile")
	c.WantError("INSERT INTO authors (name, code) VALUES ('émile', 'f')", "23505")
}

func TestAnIndexOfAnotherCollationVersionWaitsForREINDEX(t *testing.T) {
	t.Parallel()
	server := harness.Start(t)
	server.Connect(t).Run(`CREATE TABLE t (name text COLLATE "de-x-icu" PRIMARY KEY); INSERT INTO t VALUES ('ä')`)
	server.Stop()

	store, err := nativestore.Open(server.Dir, nativestore.Options{})
	harness.Must(t, err)
	db, err := txn.Open(store, system.Relations())
	harness.Must(t, err)
	table := db.Catalog().RelationNamed(catalog.PublicSchema, "t").Clone()
	table.Indexes[0].Collations[0].Order = "an earlier one"
	change := db.Begin()
	change.Put(table)
	harness.Must(t, change.Commit())
	harness.Must(t, store.Close())

	c := server.Restart(t).Connect(t)
	c.WantPlan("SELECT name FROM t WHERE name = 'ä'", "Seq Scan")
	c.WantError("INSERT INTO t VALUES ('ö')", "55000")
	c.Run("REINDEX TABLE t; INSERT INTO t VALUES ('ö')")
	c.WantPlan("SELECT name FROM t WHERE name = 'ä'", "Index Scan")
}
