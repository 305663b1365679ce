package catalogs

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

var moreClients = flag.String("clients", "", "also test the psql and pg_dump in these `folders`, separated by spaces")

// tangled adds what needs each option: rows that refer to each other, and names that are keywords.
const tangled = `
	CREATE EXTENSION unaccent;
	CREATE TABLE shop.hen (id int PRIMARY KEY, egg int, name text COLLATE "de-DE-x-icu" DEFAULT unaccent('é'), flags bit(3) DEFAULT B'101');
	CREATE TABLE shop.egg (id int PRIMARY KEY, hen int REFERENCES shop.hen, value text CHECK (value <> ''));
	CREATE INDEX ON shop.hen (name COLLATE "sv-x-icu", lower(name) text_pattern_ops);
	CREATE VIEW shop.bare AS SELECT unaccent(name), name < 'B' AS early FROM shop.hen;
	INSERT INTO shop.hen VALUES (1, 1, 'äb'); INSERT INTO shop.egg VALUES (1, 1);
	ALTER TABLE shop.hen ADD FOREIGN KEY (egg) REFERENCES shop.egg`

func TestClientsOfEachVersion(t *testing.T) {
	for _, dir := range append(strings.Fields(*moreClients), filepath.Dir(reference.Program(t, "pg_dump"))) {
		t.Run(dir, func(t *testing.T) { testClients(t, dir) })
	}
}

func testClients(t *testing.T, dir string) {
	const relations = 14
	psql, pgDump, pgRestore := filepath.Join(dir, "psql"), filepath.Join(dir, "pg_dump"), filepath.Join(dir, "pg_restore")
	original := withShop(t, harness.Start(t).Endpoint)
	original.Connect(t).Run(tangled)
	newTarget := func() harness.Endpoint {
		target := harness.Start(t).Endpoint
		target.Connect(t).Run("CREATE ROLE reader")
		return target
	}
	runScript := func(t *testing.T, target harness.Endpoint, script string) {
		run(t, target, script, psql, "-X", "-v", "ON_ERROR_STOP=1")
	}

	t.Run("psql", func(t *testing.T) {
		runScript(t, original, strings.ReplaceAll(`\d+ shop.*;\d+ public.*;\dS+ pg_class;\da+ min;\dA+;\dAc+;\dAf+;\dAo+;\dAp+;\db+;\dc+;\dconfig+;\dC+;\dd;\dD+;\ddp;`+
			`\des+;\det+;\deu+;\dew+;\df+;\dfS+ lower;\dft;\dfn;\dF;\dFd+;\dFp;\dFt+;\dg+;\di+ shop.*;\dl+;\dL+;\dm+ shop.*;\dn+;\doS+ ||;\dOS+ de*;`+
			`\dp shop.*;\dP+;\dRp;\dRs+;\ds+ shop.*;\dt+ shop.*;\dTS+;\du+;\dv+;\dx;\dx+ unaccent;\dX;\dy+;\l+;\z;\sv totals;\conninfo`, ";", "\n"))
	})
	t.Run("in parallel", func(t *testing.T) {
		archive, target := filepath.Join(t.TempDir(), "archive"), newTarget()
		run(t, original, "", pgDump, "--format=directory", "--jobs=3", "--file", archive)
		run(t, target, "", pgRestore, "--dbname=postgres", "--jobs=3", "--exit-on-error", archive)
		checkRestored(t, original.Connect(t), target.Connect(t), relations)
	})
	t.Run("with every name quoted", func(t *testing.T) {
		script, target := run(t, original, "", pgDump, "--quote-all-identifiers"), newTarget()
		if want := `ON "shop"."hen" USING "btree" ("name" COLLATE "sv-x-icu", "lower"(`; !strings.Contains(script, want) {
			t.Errorf("the dump lacks %s:\n%s", want, script)
		}
		runScript(t, target, script)
		checkRestored(t, original.Connect(t), target.Connect(t), relations)
	})
	t.Run("data with triggers disabled", func(t *testing.T) {
		target := newTarget()
		runScript(t, target, run(t, original, "", pgDump, "--schema-only"))
		archive := filepath.Join(t.TempDir(), "archive")
		run(t, original, "", pgDump, "--format=custom", "--file", archive)
		run(t, target, "", pgRestore, "--dbname=postgres", "--data-only", "--disable-triggers", "--exit-on-error", archive)
		c := target.Connect(t)
		agree(t, c, original.Connect(t), "SELECT * FROM shop.hen, shop.egg, shop.bare", false)
		c.WantError("DELETE FROM shop.hen", "23503")
	})
}

func TestCollationsRestoreIntoPostgreSQL(t *testing.T) {
	original, restored := withShop(t, harness.Start(t).Endpoint), reference.Start(t)
	original.Connect(t).Run(tangled)
	restore(t, restored, dump(t, original, "--quote-all-identifiers"))
	checkRestored(t, original.Connect(t), restored.Connect(t), 14)
}
