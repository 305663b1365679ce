package scalar

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Binder turns the syntax of expressions into typed plan expressions.
type Binder struct {
	typer  *typing.Typer
	names  *lookup.Resolver
	budget *effort.Budget
	// source is nil inside a view.
	source *syntax.Source
	// bindSelect binds a subquery.
	bindSelect func(*pg.SelectStmt) lookup.Relation

	// operands has the syntax that is being bound several times; see bindingOnce.
	operands map[*pg.Node]*plan.Let
	// subqueryNames holds the column name of each scalar subquery.
	subqueryNames map[*pg.SubLink]string
}

// NewBinder returns a Binder that hands subqueries to bindSelect. source may be nil.
func NewBinder(typer *typing.Typer, names *lookup.Resolver, budget *effort.Budget, source *syntax.Source, bindSelect func(*pg.SelectStmt) lookup.Relation) *Binder {
	return &Binder{typer: typer, names: names, budget: budget, source: source, bindSelect: bindSelect, subqueryNames: map[*pg.SubLink]string{}}
}
