package rewrite_test

import (
	"xpg/catalog"
	"xpg/internal/builtin/standard"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
)

var tableSizes = map[string]float64{"big": 1e6, "medium": 1e4, "small": 10}

// testEnvironment has three tables (id int PRIMARY KEY, k int, s varchar, doc xml) with an index on (s, k), and two views.
func testEnvironment() *bind.Environment {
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
	return &bind.Environment{Scope: scope, Functions: standard.NewRegistry(), Types: types.NewEnv()}
}
