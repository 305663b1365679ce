package lookup

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/syntax"
)

// Resolver finds what the names in a statement mean, and checks the right to read them.
type Resolver struct {
	// Scope is the catalog as the user sees it, or inside a view as the view's owner does.
	Scope *catalog.Scope
	// Level is the innermost query, or nil outside all.
	Level *Level

	// uses collects what the statement's own text names. It is nil inside a view.
	uses   *[]catalog.Use
	budget *effort.Budget
}

// NewResolver returns a Resolver that appends the relations and columns that it finds to uses.
func NewResolver(scope *catalog.Scope, uses *[]catalog.Use, budget *effort.Budget) *Resolver {
	return &Resolver{Scope: scope, uses: uses, budget: budget}
}

// ForView returns the Resolver for the text of a view, which sees none of the queries around it.
func (r *Resolver) ForView(view *catalog.Relation) *Resolver {
	return &Resolver{Scope: r.Scope.ForView(view), Level: &Level{}, budget: r.budget}
}

// AtLevel returns a Resolver that sees what an earlier place in the statement saw.
func (r *Resolver) AtLevel(l *Level) *Resolver {
	other := *r
	other.Level = l
	return &other
}

// EnterQuery starts a nested query, and returns the function that ends it.
func (r *Resolver) EnterQuery() (leave func()) {
	r.Level = &Level{parent: r.Level}
	return func() { r.Level = r.Level.parent }
}

// noteUse records that the statement's own text names a relation, and a column of it unless number is 0.
func (r *Resolver) noteUse(table *catalog.Relation, number int16) {
	if r.uses == nil {
		return
	}
	i := slices.IndexFunc(*r.uses, func(use catalog.Use) bool { return use.Relation == table.OID })
	if i < 0 {
		i = len(*r.uses)
		*r.uses = append(*r.uses, catalog.Use{Relation: table.OID})
	}
	use := &(*r.uses)[i]
	if number != 0 && !slices.Contains(use.Columns, number) {
		use.Columns = append(use.Columns, number)
	}
}

// ResolveTable finds a relation, and checks that the user has a privilege on it.
func (r *Resolver) ResolveTable(name *pg.RangeVar, privilege catalog.Privilege) *catalog.Relation {
	table, err := r.Scope.Resolve(name.Catalogname, name.Schemaname, name.Relname)
	fail.OnError(name.Location, err)
	fail.OnError(syntax.NoLocation, r.Scope.Require(table, privilege))
	r.noteUse(table, 0)
	return table
}

// RowType returns the table or view that a type's name means, or nil.
func (r *Resolver) RowType(parsed *pg.TypeName) *catalog.Relation {
	names := append([]string{""}, syntax.Names(parsed.Names)...)
	if _, _, err := syntax.ResolveType(parsed); err == nil || len(parsed.ArrayBounds) > 0 {
		return nil
	}
	table := r.Scope.Find(names[len(names)-2], names[len(names)-1])
	if table == nil || table.Kind != catalog.KindTable && table.Kind != catalog.KindView {
		return nil
	}
	r.noteUse(table, 0)
	for _, column := range table.Columns {
		r.noteUse(table, column.Number)
	}
	return table
}

// CheckDistinctNames fails if an item on the left has the name of one on the right.
func (r *Resolver) CheckDistinctNames(left, right []*Item) {
	for _, l := range left {
		r.budget.CheckInterrupt()
		for _, other := range right {
			sameNameInTwoSchemas := l.Table != nil && other.Table != nil && l.Table.OID != other.Table.OID &&
				l.Name == l.Table.Name && other.Name == other.Table.Name
			if l.Name == other.Name && l.Name != "" && !sameNameInTwoSchemas {
				fail.At(syntax.NoLocation, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, l.Name)
			}
		}
	}
}

// CommonNames returns the columns on which a NATURAL join compares two items.
func (r *Resolver) CommonNames(left, right *Item) (names []string) {
	for _, column := range left.Columns {
		r.budget.CheckInterrupt()
		if slices.ContainsFunc(right.Columns, func(other Column) bool { return other.Name == column.Name }) {
			names = append(names, column.Name)
		}
	}
	return names
}
