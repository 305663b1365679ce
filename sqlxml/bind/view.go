package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// view expands a view in FROM, and checks that its definition still yields its columns.
func (b *binder) view(view *catalog.Relation, alias string) (plan.Node, *lookup.Item) {
	if slices.ContainsFunc(b.views, func(open *catalog.Relation) bool { return open.OID == view.OID }) {
		fail.At(syntax.NoLocation, sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
	}
	result := b.viewQuery(view)

	columns := lookup.TableColumns(view, alias)
	project := &plan.Project{Input: result.Node}
	if view.View.SecurityBarrier {
		project.Input = &plan.Barrier{Input: result.Node, Alias: alias}
	}
	for i, column := range columns {
		if i >= len(result.Columns) || result.Columns[i].Expr.Type() != column.Typ {
			fail.At(syntax.NoLocation, sqlerr.InvalidObjectDefinition, `the definition of view "%s" no longer yields its column "%s"`, view.Name, column.Name)
		}
		column.Collation = plan.CollationOf(result.Columns[i].Expr)
		project.Items = append(project.Items, plan.Assignment{Column: column, Expr: result.Columns[i].Expr})
	}
	item := lookup.TableItem(view, alias, columns)
	item.IsRead, item.Lockables = true, lockableScans(result.Node)
	item.Hidden = hiddenColumns(view, item, result, project)
	return project, item
}

// viewQuery binds a view's definition, with its owner's rights and search path.
func (b *binder) viewQuery(view *catalog.Relation) lookup.Relation {
	if len(b.views) == 0 {
		defer fail.ForgetLocation()
	}
	inner := *b
	inner.source, inner.typer = nil, b.typer.ForView()
	inner.views, inner.ctes = append(b.views, view), nil
	return inner.withNames(b.names.ForView(view)).wholeSelect(b.definitionOf(view).GetSelectStmt())
}

// definitionOf parses a view, and adds its text to the budget, once for the statement.
func (b *binder) definitionOf(view *catalog.Relation) *pg.Node {
	if definition := b.definitions[view.OID]; definition != nil {
		return definition
	}
	statement, err := syntax.ParseOne(view.View.Definition)
	fail.OnError(syntax.NoLocation, err)
	b.definitions[view.OID] = statement.Tree
	b.budget.AllowFor(view.View.Definition)
	return statement.Tree
}
