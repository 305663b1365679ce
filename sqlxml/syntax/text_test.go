package syntax

import (
	"testing"

	"google.golang.org/protobuf/proto"
)

func TestTextThatIsCutOutParsesToTheSameTree(t *testing.T) {
	for _, text := range []string{"a+b*c", "(a OR b) AND c", "(a IS NULL) IS NULL", "(a = b) = c", "-(a::int)", "(ARRAY[1])[1]", `U&"d\0061t" /* c */ || 'é'`} {
		statement, err := ParseOne("SELECT " + text + ", 1 FROM t")
		if err != nil {
			t.Fatal(err)
		}
		cut, err := statement.Source.ExpressionText(statement.FirstTarget())
		if err != nil {
			t.Fatal(err)
		}
		if again, err := ParseExpression(cut); err != nil || !proto.Equal(WithoutLocations(again), WithoutLocations(statement.FirstTarget())) {
			t.Errorf("%s became %s: %v", text, cut, err)
		}
	}
}

func TestColumnsAreNamedAsByPostgreSQL(t *testing.T) {
	for text, want := range map[string]string{
		"t.a::text": "a", "1::int": "int4", "a + 1": "?column?", "CASE WHEN a THEN 1 END": "case", "(SELECT max(a))": "max", "current_date": "current_date",
	} {
		if node, err := ParseExpression(text); err != nil || ColumnName(node) != want {
			t.Errorf("%s: got %q and error %v, want %q", text, ColumnName(node), err, want)
		}
	}
}

func TestRedactKeepsNoString(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT 'a''b', $x$c$x$, 1":  "SELECT '?', '?', 1",
		`SELECT E'a\'b', 2`:          "SELECT E...",
		"SELECT 'unfinished":         "SELECT ...",
		"ALTER ROLE r PASSWORD word": "ALTER ROLE r PASSWORD ...",
	} {
		if got := Redact(sql); got != want {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}
