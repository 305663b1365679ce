package rewrite

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// throughBarrier picks the conjuncts that may meet the rows which a view hides.
func throughBarrier(conjuncts []plan.Expr, barrier *plan.Barrier) (passed, kept []plan.Expr) {
	if len(conjuncts) == 0 {
		return nil, nil
	}
	risky := riskyColumns(barrier)
	return partition(conjuncts, func(e plan.Expr) bool { return isLeakproof(e, risky) })
}

// riskyColumns returns the columns that a view computes in a way that may fail. Further
// down, a condition on one would turn into that computation.
func riskyColumns(barrier *plan.Barrier) plan.ColumnSet {
	risky := plan.ColumnSet{}
	note := func(column *plan.Column, value plan.Expr) {
		if !isLeakproof(value, risky) {
			risky[column] = true
		}
	}
	plan.TransformNodes(&barrier.Input, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Project:
			for _, item := range n.Items {
				note(item.Column, item.Expr)
			}
		case *plan.Aggregate:
			for _, key := range n.Keys {
				note(key.Column, key.Expr)
			}
		case *plan.SetOp:
			for _, branch := range n.Branches {
				for i, value := range branch.Values {
					note(n.Cols[i], value)
				}
			}
		}
		return node
	})
	return risky
}

// isLeakproof reports whether e tells nothing of a row but by its result: it cannot fail, and has no
// effect. That goes for its constant parts too, as an error there would tell that a row got that far.
func isLeakproof(e plan.Expr, risky plan.ColumnSet) bool {
	safe := false
	switch e := e.(type) {
	case *plan.Const, *plan.Param:
		return true
	case *plan.Column:
		return !risky[e]
	case *plan.Cast:
		// A literal without a type has been read once already, when it was bound.
		_, isConst := e.Arg.(*plan.Const)
		safe = isConst && e.Arg.Type() == types.Unknown || cannotFail(e)
	case *plan.Call:
		if len(e.Args) == 0 {
			return e.Func.Volatility != builtin.Volatile && slices.Contains([]string{"now", "current_user", "session_user"}, e.Func.Name)
		}
		safe = len(e.Args) == 2 && comparesSafely(e.Operator, e.Args[0].Type(), e.Args[1].Type())
	case *plan.Special:
		switch e.Kind {
		case plan.And, plan.Or, plan.Not, plan.IsNull, plan.IsNotNull, plan.IsTrue, plan.IsFalse, plan.Case, plan.Coalesce:
			safe = true
		case plan.Array:
			safe = !slices.ContainsFunc(e.Args, func(arg plan.Expr) bool { return arg.Type().IsArray() })
		case plan.NotDistinct, plan.NullIf:
			safe = comparesSafely(e.Operator, e.Args[0].Type(), e.Args[1].Type())
		case plan.AnyOf, plan.AllOf:
			safe = comparesSafely(e.Operator, e.Args[0].Type(), e.Args[1].Type().Elem)
		}
	}
	return safe && !slices.ContainsFunc(e.Operands(), func(operand plan.Expr) bool { return !isLeakproof(operand, risky) })
}

func comparesSafely(operator string, left, right *types.Type) bool {
	return (mirrored[operator] != "" || operator == "<>") && plan.KeysAgree(left, right) && !left.IsArray()
}

// cannotFail reports whether a cast is to a type that holds every value of its argument.
func cannotFail(cast *plan.Cast) bool {
	from, to := cast.Arg.Type(), cast.Typ
	widens := plan.IsInteger(from) && (plan.IsInteger(to) && to.Size >= from.Size || to == types.Numeric || to == types.Float8)
	return cast.Typmod < 0 && (widens || isText(to) && (isText(from) || from == types.Name))
}
