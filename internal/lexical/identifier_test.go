package lexical

import (
	"slices"
	"testing"
)

func TestQuotedNamesReadBackUnchanged(t *testing.T) {
	for name, want := range map[string]string{
		"plain_1": "plain_1", "abort": "abort", "select": `"select"`, "Upper": `"Upper"`, "1st": `"1st"`, `a"b.c`: `"a""b.c"`,
	} {
		quoted := QuoteIdentifier(name)
		parts, rest := SplitIdentifiers("Public . " + quoted + " (")
		if quoted != want || !slices.Equal(parts, []string{"public", name}) || rest != "(" {
			t.Errorf("%s is quoted as %s, and read as %q before %q", name, quoted, parts, rest)
		}
	}
}

func TestMalformedNamesHaveNoParts(t *testing.T) {
	for _, text := range []string{"", "a.", `"open`, `""`, "1a"} {
		if parts, _ := SplitIdentifiers(text); parts != nil {
			t.Errorf("%q is read as %q", text, parts)
		}
	}
}

func TestLiteralsNeedNoSetting(t *testing.T) {
	if got := QuoteLiteral(`it's a \`); got != `E'it''s a \\'` {
		t.Errorf("got %s", got)
	}
}
