package stored

import (
	"testing"

	"xpg/catalog"
	"xpg/internal/builtin/standard"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
)

var table = &catalog.Relation{
	OID: catalog.FirstUserOID, Schema: catalog.PublicSchema, Name: "t", Kind: catalog.KindTable,
	Columns: []*catalog.Column{
		{Name: "n", Number: 1, Type: types.Int4, Typmod: types.NoTypmod},
		{Name: "day", Number: 2, Type: types.Date, Typmod: types.NoTypmod},
	},
}

func environment() *bind.Environment {
	scope := catalog.NewScope(catalog.New().With([]catalog.Object{table}, nil), catalog.BootstrapRole, "test", []string{"public"}, 0)
	return &bind.Environment{Scope: scope, Functions: standard.NewRegistry(), Types: types.NewEnv()}
}

func mustParse(t *testing.T, parse func(string) (*SQL, error), text string) *SQL {
	parsed, err := parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestOnlyMentionsAreReplaced(t *testing.T) {
	query := mustParse(t, ParseQuery, `WITH w AS (TABLE public . "t") SELECT 't', nextval('t') /* t */ FROM w, t x`)
	for _, mention := range query.Relations {
		query.Replace(mention.Span, "u")
	}
	for _, mention := range query.Regclasses {
		if mention.Find(environment().Scope) == table {
			query.Replace(mention.Span, "'u'")
		}
	}
	if got, want := query.String(), `WITH w AS (TABLE u) SELECT 't', nextval('u') /* t */ FROM w, u x`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMayReadErrsTowardYes(t *testing.T) {
	for query, want := range map[string]bool{
		"SELECT t.n FROM t": true, "SELECT * FROM t": true, "SELECT x FROM t x": true, "SELECT FROM t NATURAL JOIN u": true,
		"SELECT day, 'n' FROM t": false,
	} {
		if got := mustParse(t, ParseQuery, query).MayRead([]string{"n"}); got != want {
			t.Errorf("%s: got %t", query, got)
		}
	}
}

func TestFixedLiteralsMeanTheSameInEverySession(t *testing.T) {
	const condition = "day > 'Feb 3, 2020' AND n = '1' AND 'a' < 'b'"
	expression, query := mustParse(t, ParseExpression, condition), mustParse(t, ParseQuery, "SELECT FROM t WHERE "+condition)
	for parsed, want := range map[*SQL]string{
		expression: "day > '2020-02-03'::date AND n = '1'::integer AND 'a' < 'b'",
		query:      "SELECT FROM t WHERE day > '2020-02-03' AND n = '1' AND 'a' < 'b'",
	} {
		if err := parsed.FixLiterals(environment(), table, nil); err != nil || parsed.String() != want {
			t.Errorf("got %s and error %v, want %s", parsed, err, want)
		}
	}
}

func TestExpressionsAreSpelledAsByPostgreSQL(t *testing.T) {
	const text = "n+1 > 2*(n-3) AND day IS NOT NULL"
	for pretty, want := range map[bool]string{
		false: "(((n + 1) > (2 * (n - 3))) AND (day IS NOT NULL))",
		true:  "(n + 1) > (2 * (n - 3)) AND day IS NOT NULL",
	} {
		if got := SpellScalar(environment(), text, table, nil, pretty); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWhatPostgreSQLCouldNotRestore(t *testing.T) {
	for text, want := range map[string]bool{
		"xpath('/a/b', doc)": false, "xpath('/*:a', doc)": true, "xpath_text('/a', doc)": true,
		"xpath('/a', doc, ARRAY[['p', 'urn:x']])": false, "xpath('/a', doc, ARRAY[['', 'urn:x']])": true,
	} {
		if got := mustParse(t, ParseExpression, text).OnlyXPG(); got != want {
			t.Errorf("%s: got %t", text, got)
		}
	}
}
