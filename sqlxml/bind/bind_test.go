package bind

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"xpg/catalog"
	"xpg/internal/builtin/standard"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

func TestShapes(t *testing.T) {
	env := &Environment{
		Scope:     catalog.NewScope(catalog.New(), catalog.BootstrapRole, "test", nil, 0),
		Functions: standard.NewRegistry(), Types: types.NewEnv(),
	}
	for _, test := range []struct {
		first, second string
		// want is the literals that become parameters, or nil if the statements cannot share a plan.
		want []string
	}{
		{"SELECT 1, 'a', 2.5", "SELECT 1, 'b''c', 3.25", []string{"b'c", "3.25"}},
		{"SELECT date '2020-01-01' + 1", "SELECT date '2021-02-03' + 1", []string{"2021-02-03"}},
		{`SELECT '/a[@id="x1"]/b[1]'`, `SELECT '/a[@id="y/z"]/b[22]'`, []string{`/a[@id="y/z"]/b[22]`}},
		{"SELECT '/a/b'", "SELECT '/a/c'", nil},
		{"SELECT 1", "SELECT 5000000000", nil},
		{"SELECT 1", "SELECT 1.0", nil},
		{"SELECT 7, 8 ORDER BY 1", "SELECT 7, 8 ORDER BY 2", nil},
		{"SELECT 7::numeric(3)", "SELECT 7::numeric(4)", nil},
		{"SELECT -1", "SELECT -2", []string{"2"}},
		{"SELECT -2147483648", "SELECT -2147483649", nil},
		{"SELECT - 1", "SELECT - 2", nil},
		{"SELECT i + 1 FROM abs(0) i GROUP BY i + 1", "SELECT i + 2 FROM abs(0) i GROUP BY i + 2", nil},
		{"SELECT $1::int + 1", "SELECT $1::int + 2", nil},
		{"SELECT 1; SELECT 1", "SELECT 1; SELECT 2", nil},
		{"SET a = 1", "SET a = 2", nil},
	} {
		var shapes syntax.Shapes
		if template, _ := shapes.Match(test.first); template != nil {
			t.Errorf("%s: a template at first sight", test.first)
		}
		template, got := shapes.Match(test.second)
		if template == nil {
			got = nil
		} else if _, err := env.BindQuery(template, nil); err != nil {
			shapes.Reject(template)
			template, got = shapes.Match(test.second)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: got literals %q, want %q", test.second, got, test.want)
		}
		if again, _ := shapes.Match(test.first); again != template {
			t.Errorf("%s: the template was not kept", test.first)
		}
	}
}

const (
	tableOID = catalog.FirstUserOID + iota
	viewOID
	brokenOID
	readerOID
)

// environmentOf has a table t (id, name), a view of it that everyone may read, and a view that no longer binds.
func environmentOf(user catalog.OID) *Environment {
	columns := []*catalog.Column{
		{Name: "id", Number: 1, Type: types.Int4, Typmod: types.NoTypmod},
		{Name: "name", Number: 2, Type: types.TextType, Typmod: types.NoTypmod},
	}
	view := func(oid catalog.OID, name, definition string) *catalog.Relation {
		return &catalog.Relation{
			OID: oid, Schema: catalog.PublicSchema, Name: name, Kind: catalog.KindView, Owner: catalog.BootstrapRole, Columns: columns,
			ACL:  catalog.ACL{{Grantee: catalog.PublicRole, Privileges: catalog.Select}},
			View: &catalog.View{Definition: definition, SearchPath: []catalog.OID{catalog.PublicSchema}},
		}
	}
	objects := []catalog.Object{
		&catalog.Role{OID: readerOID, Name: "reader"},
		&catalog.Relation{OID: tableOID, Schema: catalog.PublicSchema, Name: "t", Kind: catalog.KindTable, Owner: catalog.BootstrapRole, Columns: columns},
		view(viewOID, "v", "SELECT id, name FROM t WHERE id > '0'"), view(brokenOID, "broken", "SELECT id, gone FROM v"),
	}
	scope := catalog.NewScope(catalog.New().With(objects, nil), user, "test", []string{"public"}, 0)
	return &Environment{Scope: scope, Functions: standard.NewRegistry(), Types: types.NewEnv()}
}

func parse(t *testing.T, sql string) *syntax.Statement {
	statement, err := syntax.ParseOne(sql)
	if err != nil {
		t.Fatal(err)
	}
	return statement
}

func TestOutputsAndParametersGetTheirTypes(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT id + 1.5, 'a', count(*) n FROM t GROUP BY id":          "?column? numeric, ?column? text, n bigint",
		"SELECT x.* FROM v x WHERE id = $2 LIMIT $1":                   "id integer, name text, $ bigint, $ integer",
		"SELECT id FROM t UNION SELECT 5000000000":                     "id bigint",
		"INSERT INTO t VALUES ($1, $2) RETURNING id":                   "id integer, $ integer, $ text",
		"SELECT * FROM xmltable('/a' PASSING $1 COLUMNS d date)":       "d date, $ xml",
		"WITH w (k) AS (SELECT name FROM t) SELECT (SELECT k) FROM w ": "k text",
	} {
		query, err := environmentOf(catalog.BootstrapRole).BindQuery(parse(t, sql), nil)
		if err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
		var parts []string
		for _, output := range query.Outputs {
			parts = append(parts, output.Name+" "+output.Column.Typ.String())
		}
		for _, typ := range query.Params {
			parts = append(parts, "$ "+typ.String())
		}
		if got := strings.Join(parts, ", "); got != want {
			t.Errorf("%s: got %s, want %s", sql, got, want)
		}
	}
}

func TestErrorsPointIntoTheStatement(t *testing.T) {
	// A caret marks the place. An error within a view's text has none.
	for marked, code := range map[string]sqlerr.Code{
		"SELECT 'é', ^nothing FROM v":                           sqlerr.UndefinedColumn,
		"SELECT ^id FROM v a, v b":                              sqlerr.AmbiguousColumn,
		"SELECT FROM v WHERE id = ^'x'":                         sqlerr.InvalidTextRepresentation,
		"SELECT ^name, count(*) FROM v":                         sqlerr.GroupingError,
		"SELECT FROM v WHERE ^rank() OVER () = 1":               sqlerr.WindowingError,
		"SELECT FROM v a RIGHT JOIN abs(^a.id) ON true":         sqlerr.InvalidColumnReference,
		"SELECT 'longer than the text of the view' FROM broken": sqlerr.UndefinedColumn,
		"SELECT FROM v, t":                                      sqlerr.InsufficientPrivilege,
	} {
		position := slices.Index([]rune(marked), '^') + 1
		_, err := environmentOf(readerOID).BindQuery(parse(t, strings.Replace(marked, "^", "", 1)), nil)
		if err == nil || sqlerr.From(err).Code != code || sqlerr.From(err).Position != position {
			t.Errorf("%s: got %#v, want %s at %d", marked, err, code, position)
		}
	}
}

func TestAViewsTextIsNotTheStatements(t *testing.T) {
	env, statement := environmentOf(readerOID), parse(t, "SELECT 1 FROM v WHERE name = 'a'")
	query, err := env.BindQuery(statement, nil)
	if err != nil {
		t.Fatal(err)
	}
	if want := []catalog.Use{{Relation: viewOID, Columns: []int16{2}}}; !reflect.DeepEqual(query.Uses, want) {
		t.Errorf("the statement uses %v, want %v", query.Uses, want)
	}
	if found, err := env.InspectQuery(statement); err != nil || len(found.Literals) != 1 || found.Literals[0].Const.Value.Text() != "a" {
		t.Errorf("got the literals %v, and error %v", found.Literals, err)
	}
}
