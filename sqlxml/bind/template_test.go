package bind

import (
	"slices"
	"testing"

	"xpg/catalog"
	"xpg/internal/builtin/standard"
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
