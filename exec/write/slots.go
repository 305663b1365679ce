package write

import (
	"xpg/exec/operators"
	"xpg/exec/operators/expr"
	"xpg/exec/rows"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// slots holds the slots of a table's columns; one that nobody reads is nil.
type slots []*types.Value

func slotsOf(b *operators.Builder, columns []*plan.Column, need plan.ColumnSet) slots {
	list := make(slots, len(columns))
	for i, column := range columns {
		if need[column] {
			list[i] = b.Slot(column)
		}
	}
	return list
}

func (s slots) set(values []types.Value) {
	for i, slot := range s {
		if slot != nil {
			*slot = values[i]
		}
	}
}

func (s slots) appendTo(values []types.Value) []types.Value {
	for _, slot := range s {
		values = append(values, types.Null)
		if slot != nil {
			values[len(values)-1] = *slot
		}
	}
	return values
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

func compileOptional(b *operators.Builder, expression plan.Expr) expr.Eval {
	if expression == nil {
		return nil
	}
	return b.Compile(expression)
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
