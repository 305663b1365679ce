package lookup

import "xpg/sqlxml/plan"

// Relation is a bound query. Each column is a *plan.Column of Node, or a literal or
// parameter of unknown type, which the reader may still give one.
type Relation struct {
	Node    plan.Node
	Columns []Column
	// Hidden are columns of Node too; see Item.
	Hidden []Column
}

// Exprs returns the expression of each column.
func (r Relation) Exprs() []plan.Expr {
	exprs := make([]plan.Expr, len(r.Columns))
	for i, column := range r.Columns {
		exprs[i] = column.Expr
	}
	return exprs
}
