package rewrite

import (
	"context"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// foldConstants computes immutable operators and casts of constants, and simplifies logic.
// What fails is left to fail when it is run, if it ever is. Named functions may be
// slow, so they are left to the executor, which calls them once and can be cancelled.
func foldConstants(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		for _, e := range node.Exprs() {
			*e = fold(*e, options)
		}
		return node
	})
}

func fold(e plan.Expr, options Options) plan.Expr {
	if len(e.Operands()) == 0 {
		return e
	}
	options.checkInterrupt()
	return foldOne(plan.MapOperands(e, func(operand plan.Expr) plan.Expr { return fold(operand, options) }), options)
}

func constantValues(exprs []plan.Expr) (values []types.Value, ok bool) {
	for _, e := range exprs {
		constant, ok := e.(*plan.Const)
		if !ok {
			return nil, false
		}
		values = append(values, constant.Value)
	}
	return values, true
}

func foldOne(e plan.Expr, options Options) plan.Expr {
	env := options.Env
	if special, ok := e.(*plan.Special); ok {
		return foldSpecial(special, options)
	}
	args, ok := constantValues(e.Operands())
	if !ok || plan.OwnVolatility(e) != builtin.Immutable {
		return e
	}
	var value types.Value
	var err error
	switch e := e.(type) {
	case *plan.Call:
		if e.Operator == "" || e.Func.CallOnNull || e.Typ != types.Boolean && e.Typ.Category != types.NumericCategory && e.Operator != "||" {
			return e
		}
		if !slices.ContainsFunc(args, types.Value.IsNull) {
			// A call that is slow enough to poll is left to the executor, which may never need it.
			call := &builtin.Call{Env: env, Result: e.Typ, Interrupted: func() error { return context.Canceled }}
			for _, arg := range e.Args {
				call.ArgTypes = append(call.ArgTypes, arg.Type())
			}
			value, err = e.Func.Scalar(call, args)
		}
	case *plan.Cast:
		value = args[0]
		if convert := builtin.FindCast(e.Arg.Type(), e.Typ, builtin.Explicit).Convert; convert != nil && !value.IsNull() {
			value, err = convert(value, env)
		}
		if err == nil {
			value, err = e.Typ.ApplyTypmod(value, e.Typmod, e.Explicit)
		}
	default:
		return e
	}
	// A plan is charged by its text, so a value that far outgrows its source is left to the executor.
	if err != nil || value.Footprint() > 256*args[0].Footprint() {
		return e
	}
	return &plan.Const{Typ: e.Type(), Typmod: plan.Typmod(e), Value: value}
}

func isConstantBool(e plan.Expr, want bool) bool {
	constant, ok := e.(*plan.Const)
	return ok && !constant.Value.IsNull() && constant.Value.Bool() == want
}

func foldSpecial(e *plan.Special, options Options) plan.Expr {
	switch e.Kind {
	case plan.And, plan.Or:
		decisive := e.Kind == plan.Or
		if slices.ContainsFunc(e.Args, func(arg plan.Expr) bool { return isConstantBool(arg, decisive) }) {
			return plan.Bool(decisive)
		}
		args := slices.DeleteFunc(slices.Clone(e.Args), func(arg plan.Expr) bool { return isConstantBool(arg, !decisive) })
		if e.Kind == plan.Or && len(args) > 1 {
			return factorOr(args, options)
		}
		return plan.Predicate(e.Kind, args...)
	case plan.Not:
		if inner := operandsOf(e.Args[0], plan.Not); inner != nil {
			return inner[0]
		}
		if isConstantBool(e.Args[0], true) || isConstantBool(e.Args[0], false) {
			return plan.Bool(isConstantBool(e.Args[0], false))
		}
	case plan.IsNull, plan.IsNotNull:
		if constant, ok := e.Args[0].(*plan.Const); ok && constant.Typ != types.Record {
			return plan.Bool(constant.Value.IsNull() == (e.Kind == plan.IsNull))
		}
	case plan.Array:
		if values, ok := constantValues(e.Args); ok && len(values) > 0 && e.Args[0].Type() != e.Typ {
			return plan.NewConst(e.Typ, types.NewArray(e.Typ.Elem, values))
		}
	}
	return e
}

// factorOr turns (a AND b) OR (a AND c) into a AND (b OR c), so that a can join or use an index.
func factorOr(arms []plan.Expr, options Options) plan.Expr {
	containsEqual := func(list []plan.Expr, e plan.Expr) bool {
		options.checkInterrupt()
		return slices.ContainsFunc(list, func(other plan.Expr) bool { return plan.Equal(e, other) })
	}
	// Each candidate is compared with every conjunct of every arm.
	const maxCandidates = 64
	candidates := plan.Conjuncts(arms[0])
	common := slices.DeleteFunc(candidates[:min(len(candidates), maxCandidates)], func(candidate plan.Expr) bool {
		return !plan.Repeatable(candidate) || slices.ContainsFunc(arms[1:], func(arm plan.Expr) bool { return !containsEqual(plan.Conjuncts(arm), candidate) })
	})
	if len(common) == 0 {
		return plan.Predicate(plan.Or, arms...)
	}
	for i, arm := range arms {
		arms[i] = plan.Predicate(plan.And, slices.DeleteFunc(plan.Conjuncts(arm), func(e plan.Expr) bool { return containsEqual(common, e) })...)
	}
	return plan.Predicate(plan.And, append(common, plan.Predicate(plan.Or, arms...))...)
}
