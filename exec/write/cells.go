package write

import (
	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/rows"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// cells sets some columns for the current row; one that nobody reads has no vector.
type cells []vector.Cell

func cellsOf(b *operators.Builder, columns []*plan.Column, need plan.ColumnSet) cells {
	list := make(cells, len(columns))
	for i, column := range columns {
		if need[column] {
			list[i].Column = b.Vector(column)
		}
	}
	return list
}

func (c cells) set(values []types.Value) {
	for i := range c {
		if c[i].Column != nil {
			c[i].Set(values[i])
		}
	}
}

// setRow sets a table's columns, and its xmin and its ctid if those follow them.
func (c cells) setRow(row *rows.Row) {
	width := min(len(c), len(row.Values))
	c[:width].set(row.Values)
	if len(c) > width {
		c[width:].set([]types.Value{catalog.VersionValue(row.Version), types.RowAddress(row.ID)})
	}
}

// appendVectors appends what restore needs to undo a set.
func (c cells) appendVectors(saved []vector.Vector) []vector.Vector {
	for i := range c {
		if c[i].Column != nil {
			saved = append(saved, *c[i].Column)
		}
	}
	return saved
}

func (c cells) restore(saved []vector.Vector) {
	for i := range c {
		if c[i].Column != nil {
			*c[i].Column, saved = saved[0], saved[1:]
		}
	}
}

// assignments has an expression for each column of a table; nil keeps the value.
type assignments []expr.Eval

func compileEach(b *operators.Builder, expressions []plan.Expr) assignments {
	if expressions == nil {
		return nil
	}
	list := make(assignments, len(expressions))
	for i, expression := range expressions {
		list[i] = compileOptional(b, expression)
	}
	return list
}

// compileOptional compiles what a write evaluates for each row in turn, and returns nil for nil.
// So nextval() in a default does not keep the write's input from being read in batches.
func compileOptional(b *operators.Builder, expression plan.Expr) (eval expr.Eval) {
	if expression == nil || plan.HasSubquery(expression) {
		return b.CompileOptional(expression)
	}
	b.IgnoringEffects(func() { eval = b.Compile(expression) })
	return eval
}

func (a assignments) apply(row *rows.Row) error {
	for position, eval := range a {
		if eval != nil {
			value, err := eval()
			if err != nil {
				return err
			}
			row.Set(position, value)
		}
	}
	return nil
}

// change updates a locked row or, if a is nil, deletes it, and returns what RETURNING shows.
// That is nil if a WITH query that an expression read has changed the row since it was locked.
func (a assignments) change(table *Table, old *rows.Row) (*rows.Row, error) {
	row := old
	if a != nil {
		row = table.successor(old)
	}
	switch err := a.apply(row); {
	case err != nil || table.wasChanged(old.ID):
		return nil, err
	case a == nil:
		return row, table.delete(old)
	}
	return row, table.update(old, row)
}

// conditionHolds evaluates a condition that may be absent.
func conditionHolds(condition expr.Eval) (bool, error) {
	if condition == nil {
		return true, nil
	}
	verdict, err := condition()
	return err == nil && verdict.Bool(), err
}
