package plan

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Volatility returns the highest volatility of the calls and casts in e.
func Volatility(e Expr) builtin.Volatility {
	highest := builtin.Immutable
	Visitor{OnExpr: func(e Expr) { highest = max(highest, OwnVolatility(e)) }}.Expr(e)
	return highest
}

// OwnVolatility is the volatility of e, disregarding its operands.
func OwnVolatility(e Expr) builtin.Volatility {
	switch e := e.(type) {
	case *Column, *Const, *Let, *Collate:
		return builtin.Immutable
	case *Call:
		return e.Func.Volatility
	case *Special:
		if e.Func != nil {
			return e.Func.Volatility
		}
		return builtin.Immutable
	case *Cast:
		if from := e.Arg.Type(); from != types.Unknown {
			if cast := builtin.FindCast(from, e.Typ, builtin.Explicit); cast != nil {
				return cast.Volatility
			}
		}
	}
	return builtin.Stable
}

// IsVolatile reports whether e may give another value each time it is evaluated.
func IsVolatile(e Expr) bool { return Contains(e, isVolatileCall) }

// NodeIsVolatile reports whether n may give other rows each time it is run.
func NodeIsVolatile(n Node) bool {
	found := false
	Visitor{OnExpr: func(e Expr) { found = found || isVolatileCall(e) }}.Node(n)
	return found
}

func isVolatileCall(e Expr) bool {
	call, ok := e.(*Call)
	return ok && call.Func.Volatility == builtin.Volatile
}

// HasSubquery reports whether e holds a subquery.
func HasSubquery(e Expr) bool {
	if _, ok := e.(*Subquery); ok {
		return true
	}
	return slices.ContainsFunc(e.Operands(), HasSubquery)
}

// Repeatable reports whether e may be written twice in a plan.
func Repeatable(e Expr) bool { return !HasSubquery(e) && !IsVolatile(e) }

// IsFixed reports whether e, which may be nil, has one value for a whole statement.
func IsFixed(e Expr) bool {
	switch e.(type) {
	case nil, *Column, *Subquery:
		return false
	case *Const, *Param:
		return true
	}
	return Repeatable(e) && len(Free(e)) == 0
}
