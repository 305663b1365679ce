package sqlxml

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// bindView binds a view's own text, whatever privileges its owner has left.
func (env *Environment) bindView(view *catalog.Relation) (b *binder, tree *pg.Node, err error) {
	defer catchFailure(&err)
	inner := *env
	inner.Scope = env.Scope.Inside(view)
	if tree, err = parseOne(view.View.Definition); err != nil {
		return nil, nil, err
	}
	b = inner.newBinder(&source{text: view.View.Definition}, nil)
	b.topLevel(tree)
	return b, tree, nil
}

// SpellView returns a view's query, with the view's own names for the columns.
func (env *Environment) SpellView(view *catalog.Relation) string {
	if b, _, err := env.bindView(view); err == nil &&
		slices.EqualFunc(b.query.Outputs, view.Columns, func(o plan.Output, c *catalog.Column) bool { return o.Name == c.Name }) {
		return view.View.Definition
	}
	names := make([]string, len(view.Columns))
	for i, column := range view.Columns {
		names[i] = types.QuoteIdentifier(column.Name)
	}
	list := strings.Join(names, ", ")
	return "SELECT " + list + " FROM (" + view.View.Definition + ") " + types.QuoteIdentifier(view.Name) + "(" + list + ")"
}

// ViewNeeds returns the indexes of the primary keys on which a view's GROUP BY relies, and whether its
// own text needs what PostgreSQL lacks.
func (env *Environment) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	b, tree, err := env.bindView(view)
	if err != nil {
		return nil, false
	}
	return b.groupingKeys, needsXPG(tree)
}
