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

// hiddenColumns returns those of an inferred view, which is item. An alias is the very column that it stands for.
func hiddenColumns(view *catalog.Relation, item *lookup.Item, definition lookup.Relation, project *plan.Project) (hidden []lookup.Column) {
	if view.Inferred() == nil {
		return nil
	}
	for _, h := range view.Inferred().Hidden {
		switch {
		case h.Output < len(item.Columns):
			hidden = append(hidden, lookup.Column{Name: h.Name, Expr: item.Columns[h.Output].Expr, From: item})
		case h.Output < len(definition.Columns):
			source := definition.Columns[h.Output].Expr
			column := plan.NewColumn(h.Name, source)
			column.Relation, project.Items = item.Name, append(project.Items, plan.Assignment{Column: column, Expr: source})
			hidden = append(hidden, lookup.Column{Name: h.Name, Expr: column})
		default:
			fail.At(syntax.NoLocation, sqlerr.InvalidObjectDefinition, `the definition of view "%s" no longer yields its column "%s"`, view.Name, h.Name)
		}
	}
	return hidden
}

// passedOn returns the hidden columns that a subquery which neither groups nor drops duplicates offers in turn,
// so that a former name also resolves through SELECT *.
func passedOn(items []*lookup.Item, targets []*pg.Node) (hidden []lookup.Column) {
	var starred []string
	for _, target := range targets {
		if ref := target.GetResTarget().GetVal().GetColumnRef(); syntax.IsStar(ref) && len(ref.Fields) > 1 {
			starred = append(starred, syntax.LastName(ref.Fields[:len(ref.Fields)-1]))
		}
	}
	for _, item := range items {
		if starred == nil && !item.QualifiedOnly || slices.Contains(starred, item.Name) {
			for _, column := range item.Hidden {
				hidden = append(hidden, lookup.Column{Name: column.Name, Expr: column.Expr})
			}
		}
	}
	return hidden
}
