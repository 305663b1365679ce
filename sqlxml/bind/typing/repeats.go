package typing

import "xpg/sqlxml/plan"

// MaxRepeated is the size up to which an operand is written out at each of its uses,
// where indexes and path hints can see it.
const MaxRepeated = 64

// IsSmall reports whether e may be written out at each of several uses.
func IsSmall(e plan.Expr) bool { return plan.Size(e, MaxRepeated) <= MaxRepeated && plan.Repeatable(e) }

// EvaluatedOnce lets body use e several times, although it is evaluated once.
func EvaluatedOnce(e plan.Expr, repeat func(plan.Expr) bool, body func(plan.Expr) plan.Expr) plan.Expr {
	if repeat(e) {
		return body(e)
	}
	column := plan.NewColumn("operand", e)
	return &plan.Let{Column: column, Value: e, Body: body(column)}
}
