package xmlsql

import (
	"flag"
	"fmt"
	"testing"

	"xpg/exec"
	"xpg/nativestore"
	"xpg/sqlxml/xpath/xpathtest"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

var (
	paths     = flag.Int("paths", 1500, "random paths to run beside PostgreSQL")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first documents and their paths")
)

func TestRandomPathsBesidePostgreSQL(t *testing.T) {
	const pathsPerSeed = 100
	// Records this small send even these documents through the joins.
	small := harness.Options{Engine: exec.Options{Store: nativestore.Options{RecordBytes: 400}}}
	theirs, ours := reference.Start(t).Connect(t), harness.StartWith(t, small).Connect(t)
	differences, found := 0, 0
	for seed := *firstSeed; seed < *firstSeed+uint64(*paths/pathsPerSeed); seed++ {
		g := xpathtest.New(seed)
		setup := fmt.Sprintf("DROP TABLE IF EXISTS t; CREATE TABLE t (id int, doc xml); INSERT INTO t VALUES (1, '%s'), (2, '%s')", g.Document(8), g.Document(45))
		theirs.Run(setup)
		ours.Run(setup)
		for i := range pathsPerSeed {
			sql := fmt.Sprintf("SELECT xpath($$%s$$, doc, ARRAY[['n', 'urn:n']]) FROM t ORDER BY id", g.Expression())
			if i%5 == 0 {
				sql = fmt.Sprintf("SELECT x.* FROM t, XMLTABLE(XMLNAMESPACES('urn:n' AS n), '//*' PASSING doc COLUMNS n FOR ORDINALITY, v xml PATH $$%s$$) x ORDER BY id, n", g.Relative())
			}
			got, want := reference.Ask(ours, sql, true), reference.Ask(theirs, sql, true)
			if want.Text != "xpath:143\n{}\n{}" {
				found++
			}
			if got.Text != want.Text || want.Err != nil {
				t.Errorf("seed %d:\n%s;\n%s;\nxpg:\n%.600s\nPostgreSQL:\n%.600s", seed, setup, sql, got, want)
				if differences++; differences == 10 {
					t.FailNow()
				}
			}
		}
	}
	if t.Logf("%d paths, of which %d found something", *paths, found); found < *paths/3 {
		t.Error("too few paths find anything")
	}
}
