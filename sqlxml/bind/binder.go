package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/scalar"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// binder turns queries and writes into plan nodes. It leaves the expressions within them to scalars.
// Its methods return no errors: they unwind through package fail, and the entry points catch that.
type binder struct {
	env    *Environment
	query  *plan.Query
	budget *effort.Budget
	// source is nil inside a view, whose text has no positions in the statement.
	source  *syntax.Source
	typer   *typing.Typer
	names   *lookup.Resolver
	scalars *scalar.Binder

	// views lists the views being expanded, outermost first.
	views []*catalog.Relation
	// definitions has the views that have been parsed for the statement.
	definitions map[catalog.OID]*pg.Node
	ctes        *cteBinding
	// groupingKeys holds the index of each primary key that has let a column stay out of a GROUP BY.
	groupingKeys []catalog.OID
}

// newBinder starts on a statement. source is nil for stored SQL whose errors have no position.
func newBinder(env *Environment, source *syntax.Source, params []*types.Type) *binder {
	query := &plan.Query{Params: slices.Clone(params)}
	for i, typ := range params {
		if typ == types.Unknown {
			query.Params[i] = nil
		}
	}
	b := binder{env: env, query: query, source: source, budget: effort.NewBudget(env.Interrupted), definitions: map[catalog.OID]*pg.Node{}}
	if source != nil {
		b.budget.AllowFor(source.Text)
	}
	b.typer = typing.NewTyper(env.Functions, env.Types, env.Scope.DefaultCollation(), query, source, b.budget)
	return b.withNames(lookup.NewResolver(env.Scope, &query.Uses, b.budget))
}

// withNames returns a copy of b that resolves names elsewhere.
func (b *binder) withNames(names *lookup.Resolver) *binder {
	inner := *b
	inner.names = names
	inner.scalars = scalar.NewBinder(inner.typer, names, inner.budget, inner.source, inner.wholeSelect)
	return &inner
}
