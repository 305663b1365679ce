package scalar

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// ExpandedList is ExprList for the places where t.* stands for several expressions.
func (b *Binder) ExpandedList(nodes []*pg.Node) []plan.Expr {
	exprs := make([]plan.Expr, 0, len(nodes))
	for _, node := range nodes {
		if columns, ok := b.expandStar(node); ok {
			exprs = append(exprs, lookup.Relation{Columns: columns}.Exprs()...)
		} else {
			exprs = append(exprs, b.Expr(node))
		}
	}
	return exprs
}

// expandStar returns the columns that *, t.* or (composite).* stands for; ok is false for any other node.
func (b *Binder) expandStar(node *pg.Node) (columns []lookup.Column, ok bool) {
	if indirect := node.GetAIndirection(); indirect != nil {
		last := len(indirect.Indirection) - 1
		if indirect.Indirection[last].GetAStar() == nil {
			return nil, false
		}
		return b.expandComposite(indirect.Arg, indirect.Indirection[:last], syntax.Locate(node)), true
	}
	ref := node.GetColumnRef()
	if !syntax.IsStar(ref) {
		return nil, false
	}
	l, items := b.names.Level, b.names.Level.Items
	if len(ref.Fields) > 1 {
		var item *lookup.Item
		l, item = b.names.RequireItem(syntax.Names(ref.Fields[:len(ref.Fields)-1]), ref.Location)
		items = []*lookup.Item{item}
	} else if len(items) == 0 {
		fail.At(ref.Location, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid")
	}
	for _, item := range items {
		if len(ref.Fields) > 1 || !item.QualifiedOnly {
			for _, column := range item.Columns {
				columns = append(columns, lookup.Column{Name: column.Name, Expr: b.names.ReadColumn(l, column, ref.Location)})
			}
		}
	}
	return columns, true
}

// expandComposite returns the fields of (composite).*.
func (b *Binder) expandComposite(arg *pg.Node, steps []*pg.Node, location int32) (columns []lookup.Column) {
	composite := b.indirection(arg, steps)
	row, isRow := composite.(*plan.Special)
	isRow = isRow && row.Kind == plan.Row
	for i, field := range typing.FieldsOf(composite, location) {
		// Each field of a constructor is taken once. Any other value is evaluated for each, and a subquery may occur only once.
		if i > 0 && !isRow {
			composite = b.indirection(arg, steps)
		}
		b.budget.Spend(1)
		columns = append(columns, lookup.Column{Name: field.Name, Expr: typing.FieldNamed(composite, field.Name, location)})
	}
	return columns
}
