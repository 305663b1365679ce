package stored

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/lexical"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// inspectView binds a view's own text, whatever privileges its owner has left.
func inspectView(env *bind.Environment, view *catalog.Relation) (bind.Findings, *pg.Node, error) {
	statement, err := syntax.ParseOne(view.View.Definition)
	if err != nil {
		return bind.Findings{}, nil, err
	}
	inner := *env
	inner.Scope = env.Scope.Inside(view)
	found, err := inner.InspectQuery(statement)
	return found, statement.Tree, err
}

// SpellView returns a view's query, with the view's own names for the columns.
func SpellView(env *bind.Environment, view *catalog.Relation) string {
	found, _, err := inspectView(env, view)
	if err == nil && slices.EqualFunc(found.Outputs, view.Columns, func(o plan.Output, c *catalog.Column) bool { return o.Name == c.Name }) {
		return view.View.Definition
	}
	names := make([]string, len(view.Columns))
	for i, column := range view.Columns {
		names[i] = lexical.QuoteIdentifier(column.Name)
	}
	list := strings.Join(names, ", ")
	return "SELECT " + list + " FROM (" + view.View.Definition + ") " + lexical.QuoteIdentifier(view.Name) + "(" + list + ")"
}

// ViewNeeds returns the indexes of the primary keys on which a view's GROUP BY relies, and whether its
// own text needs what PostgreSQL lacks.
func ViewNeeds(env *bind.Environment, view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	found, tree, err := inspectView(env, view)
	if err != nil {
		return nil, false
	}
	return found.GroupingKeys, needsXPG(tree)
}
