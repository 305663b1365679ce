package rewrite_test

import (
	"strings"
	"testing"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite"
)

var tableSizes = map[string]float64{"big": 1e6, "medium": 1e4, "small": 10}

// testEnvironment has three tables (id int PRIMARY KEY, k int, s varchar, doc xml) with an index on (s, k), and two views.
func testEnvironment() *sqlxml.Environment {
	column := func(number int16, name string, typ *types.Type) *catalog.Column {
		return &catalog.Column{Name: name, Number: number, Type: typ, Typmod: types.NoTypmod}
	}
	oid := catalog.FirstUserOID
	objects := []catalog.Object{&catalog.Relation{
		OID: oid, Schema: catalog.PublicSchema, Name: "items", Kind: catalog.KindView, Owner: catalog.BootstrapRole,
		Columns: []*catalog.Column{column(1, "id", types.Int4), column(2, "sku", types.TextType), column(3, "price", types.Numeric)},
		View: &catalog.View{
			Definition: "SELECT id, x.* FROM medium, xmltable('/a/b' PASSING doc COLUMNS sku text, price numeric) x",
			SearchPath: []catalog.OID{catalog.PublicSchema},
		},
	}, &catalog.Relation{
		OID: oid + 1, Schema: catalog.PublicSchema, Name: "guarded", Kind: catalog.KindView, Owner: catalog.BootstrapRole,
		Columns: []*catalog.Column{column(1, "k", types.Int4), column(2, "s", types.Varchar)},
		View:    &catalog.View{Definition: "SELECT k, s FROM big WHERE id > 0", SearchPath: []catalog.OID{catalog.PublicSchema}, SecurityBarrier: true},
	}}
	for name := range tableSizes {
		oid += 3
		objects = append(objects, &catalog.Relation{
			OID: oid, Schema: catalog.PublicSchema, Name: name, Kind: catalog.KindTable, Owner: catalog.BootstrapRole,
			Columns: []*catalog.Column{column(1, "id", types.Int4), column(2, "k", types.Int4), column(3, "s", types.Varchar), column(4, "doc", types.XML)},
			Indexes: []*catalog.Index{
				{OID: oid + 1, Name: name + "_pkey", Keys: []catalog.IndexKey{{Column: 1}}, Unique: true, Primary: true},
				{OID: oid + 2, Name: name + "_s_k", Keys: []catalog.IndexKey{{Column: 3}, {Column: 2}}},
			},
		})
	}
	scope := catalog.NewScope(catalog.New().With(objects, nil), catalog.BootstrapRole, "test", []string{"public"}, 0)
	return &sqlxml.Environment{Scope: scope, Functions: builtin.NewRegistry(), Types: types.NewEnv()}
}

// outline writes a plan on one line, with each node's inputs in brackets after it.
func outline(f *plan.Formatter, node plan.Node) string {
	title, details := f.Describe(node)
	switch n := node.(type) {
	case *plan.Filter:
		title = "Filter"
	case *plan.Project:
		return outline(f, n.Input)
	case *plan.XMLTable:
		title, details = "XMLTable", nil
		for _, column := range n.Cols {
			title += " " + column.Column.Name
		}
	}
	for _, detail := range details {
		_, text, _ := strings.Cut(detail, ": ")
		title += " " + text
	}
	var inputs []string
	for _, input := range node.Inputs() {
		inputs = append(inputs, outline(f, *input))
	}
	for _, subquery := range plan.Subqueries(node) {
		inputs = append(inputs, outline(f, subquery.Root))
	}
	if len(inputs) == 0 {
		return title
	}
	return title + " [" + strings.Join(inputs, "; ") + "]"
}

func TestRules(t *testing.T) {
	env := testEnvironment()
	options := rewrite.Options{Env: env.Types, TableRows: func(table *catalog.Relation) float64 { return tableSizes[table.Name] }}
	for _, test := range []struct{ name, sql, want string }{
		{"a key is looked up", "SELECT k FROM big WHERE 1 + 2 = id", "Index Scan using big_pkey on big (id = 3)"},
		{"an equality and a range share an index", "SELECT k FROM big WHERE s = 'a' AND k > 2", "big_s_k on big (s = 'a') AND (k > 2)"},
		{"a later key column is of no use", "SELECT k FROM big WHERE k = 2", "Seq Scan on big"},
		{"a cast that changes keys hides the index", "SELECT k FROM big WHERE id = 1.5", "Seq Scan on big"},
		{"filters and columns pass a view", "SELECT id FROM items WHERE price > 1 AND id < 9", "(id < 9)]; Filter (x.price > 1) [XMLTable price]]"},
		{"filters pass WITH and grouping", "WITH w AS (SELECT k, count(*) FROM big GROUP BY k) SELECT * FROM w WHERE k = 1", "k [Filter (k = 1) [Seq"},
		{"but not grouping sets", "SELECT k FROM big GROUP BY ROLLUP (k) HAVING k IS NULL", "Filter (k IS NULL) [HashAggregate"},
		{"nor a limit", "SELECT * FROM (SELECT k FROM big LIMIT 5) q WHERE k = 1", "Filter (k = 1) [Limit"},
		{"nor a materialized WITH", "WITH w AS MATERIALIZED (SELECT k FROM big) SELECT * FROM w WHERE k = 1", "= 1) [CTE Scan on w]"},
		{"nor a volatile column", "SELECT * FROM (SELECT random() r FROM big) q WHERE r < 1", "(random() < '1') [Seq Scan"},
		{"only what cannot fail passes a barrier", "SELECT k FROM guarded WHERE s = 'a' AND 1 / k = 1", "= 1) [Subquery Scan on guarded [Filter (id > 0) AND (s::text = 'a') [Index"},
		{"a filter reaches each branch", "SELECT * FROM (SELECT id FROM big UNION ALL SELECT id FROM small) q WHERE id = 1", "small_pkey"},
		{"the smaller side is hashed", "SELECT 1 FROM small JOIN big USING (k)", "[Seq Scan on big; Seq Scan on small]"},
		{"few rows probe an index", "SELECT 1 FROM big JOIN small ON big.id = small.k", "Index Scan using big_pkey on big (id = small.k)"},
		{"no cross product is made", "SELECT 1 FROM small a, small b, big c WHERE a.k = c.k AND b.k = c.k + 1", "Hash Join (c.k = a.k)"},
		{"a constant crosses a join", "SELECT 1 FROM big a LEFT JOIN big b USING (id) WHERE a.id = 7", "on big b (id = 7)"},
		{"a strict filter ends an outer join", "SELECT 1 FROM big LEFT JOIN small USING (k) WHERE small.s > 'a'", "Hash Join"},
		{"IS NULL does not", "SELECT 1 FROM big LEFT JOIN small USING (k) WHERE small.s IS NULL", "Hash Left Join"},
		{"IN is a semi join", "SELECT 1 FROM big WHERE k IN (SELECT k FROM small)", "Hash Semi Join"},
		{"NOT EXISTS is an anti join", "SELECT 1 FROM big WHERE NOT EXISTS (SELECT FROM small WHERE k = big.k)", "Hash Anti Join"},
		{"NOT IN is not", "SELECT 1 FROM big WHERE k NOT IN (SELECT k FROM small)", "Filter (NOT (SubPlan"},
		{"a correlation is hashed", "SELECT 1 FROM big WHERE 1 < (SELECT count(*) FROM medium WHERE k = big.k)", "Hash Lookup (big.k = medium.k)"},
		{
			"two xmltables of a document are hashed",
			"SELECT 1 FROM small, xmltable('/a' PASSING doc COLUMNS i int) x, xmltable('/b' PASSING doc COLUMNS i int) y WHERE x.i = y.i",
			"Hash Join (x.i = y.i) [XMLTable i; XMLTable i]",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			statements, err := sqlxml.Parse(test.sql)
			if err != nil {
				t.Fatal(err)
			}
			query, err := env.BindQuery(statements[0], nil)
			if err == nil {
				err = rewrite.Apply(query, options)
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := outline(plan.NewFormatter(query.Root, env.Types), query.Root); !strings.Contains(got, test.want) {
				t.Errorf("got %s\nwant it to have %s", got, test.want)
			}
		})
	}
}
