package draft

import (
	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Bind checks an expression over a table, and returns the Numbers of the columns that it reads.
func (d *Editor) Bind(table *catalog.Relation, text string, want *types.Type, typmod int32, clause string) (plan.Expr, []int16, error) {
	expression, columns, err := d.Env().BindScalar(text, table, want, typmod, clause)
	if err != nil {
		return nil, nil, WithoutPosition(err)
	}
	var read []int16
	for position, column := range columns {
		if plan.Contains(expression, func(e plan.Expr) bool { return e == plan.Expr(column) }) {
			read = append(read, table.Columns[position].Number)
		}
	}
	return expression, read, nil
}

// WithoutPosition drops a position that counts in stored text, and not in the user's statement.
func WithoutPosition(err error) error {
	failure := sqlerr.From(err)
	failure.Position = 0
	return failure
}
