package randomsql

import (
	"flag"
	"testing"

	"xpg/tests/harness"
	"xpg/tests/reference"
)

var regexps = flag.Int("regexps", 1000, "how many random regular expressions to compare")

func TestPatternsAgreeWithPostgreSQL(t *testing.T) {
	got, want := harness.Start(t).Connect(t), reference.Start(t, "statement_timeout=300").Connect(t)
	g, unanswered := New(*seed), 0
	for i := range *regexps {
		sql := g.PatternQuery()
		// PostgreSQL finds some expressions too complex.
		theirs := reference.Ask(want, sql, true)
		if theirs.Err != nil {
			unanswered++
		} else if ours := reference.Ask(got, sql, true); ours.Text != theirs.Text {
			t.Errorf("seed %d, pattern %d: %s\ngot:\n%s\nwant:\n%s", *seed, i, sql, ours, theirs)
		}
	}
	if unanswered > *regexps/20 {
		t.Errorf("PostgreSQL refused %d expressions", unanswered)
	}
}
