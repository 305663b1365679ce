package randomsql

import (
	"flag"
	"strings"
	"testing"

	"xpg/sqlxml/rewrite"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

var (
	seed    = flag.Uint64("seed", 1, "the first seed")
	queries = flag.Int("queries", 1000, "how many random queries to compare")
)

const queriesPerSeed = 250

// compareQueries gives both connections new tables for each seed.
func compareQueries(t *testing.T, count int, got, want *harness.Conn) {
	const reported = 10
	differences, errors, withRows := 0, 0, 0
	var g *Generator
	for i := range count {
		current := *seed + uint64(i/queriesPerSeed)
		if i%queriesPerSeed == 0 {
			g = New(current)
			tables := "DISCARD TEMP; " + strings.Join(g.Tables(), "; ")
			got.Run(tables)
			want.Run(tables)
		}
		sql, ordered := g.Query()
		ours, theirs := reference.Ask(got, sql, ordered), reference.Ask(want, sql, ordered)
		switch {
		case ours.Text != theirs.Text:
			if differences++; differences <= reported {
				t.Errorf("seed %d, query %d: %s\ngot:\n%.600s\nwant:\n%.600s", current, i%queriesPerSeed, sql, ours, theirs)
			}
		case ours.Err != nil:
			errors++
		case !strings.HasSuffix(ours.Text, "\n"):
			withRows++
		}
	}
	t.Logf("%d queries: %d differ, %d gave rows, %d gave the same error", count, differences, withRows, errors)
	if withRows < count/3 {
		t.Error("too few queries gave rows for the comparison to mean much")
	}
}

func TestQueriesAgreeWithPostgreSQL(t *testing.T) {
	compareQueries(t, *queries, harness.Start(t).Connect(t), reference.Start(t).Connect(t))
}

func TestRewritesKeepTheAnswer(t *testing.T) {
	server := harness.Start(t)
	plain := server.Connect(t)
	plain.Run("SET xpg.disabled_rules = '" + strings.Join(rewrite.RuleNames(), ",") + "'")
	compareQueries(t, *queries/2, server.Connect(t), plain)
}
