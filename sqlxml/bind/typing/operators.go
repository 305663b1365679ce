package typing

import (
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
)

// Operator applies an operator; left is nil for a prefix one.
func (t *Typer) Operator(name string, left, right plan.Expr, location int32) *plan.Call {
	args := []plan.Expr{right}
	var leftType *types.Type
	if left != nil {
		args, leftType = []plan.Expr{left, right}, left.Type()
	}
	t.budget.CheckInterrupt()
	resolved, err := t.functions.ResolveOperator(name, leftType, right.Type())
	fail.OnError(location, err)
	call := t.ResolvedCall(resolved, args)
	call.Operator = name
	return call
}

// Comparison applies an operator that must yield a boolean.
func (t *Typer) Comparison(name string, left, right plan.Expr, location int32) plan.Expr {
	call := t.Operator(name, left, right, location)
	if call.Typ != types.Boolean {
		fail.At(location, sqlerr.DatatypeMismatch, "comparison operator must yield type boolean, not type %s", call.Typ)
	}
	return call
}

// ComparedBy makes a form, such as NULLIF, that compares its two arguments by the = of their types.
func (t *Typer) ComparedBy(kind plan.SpecialKind, left, right plan.Expr, location int32) *plan.Special {
	equal := t.Operator("=", left, right, location)
	return &plan.Special{Kind: kind, Args: equal.Args, Func: equal.Func, Operator: "=", Typ: types.Boolean}
}

// Quantified binds value op ANY (array), or ALL.
func (t *Typer) Quantified(kind plan.SpecialKind, name string, value, array plan.Expr, location int32) plan.Expr {
	element := array.Type()
	if element != types.Unknown {
		element = element.Elem
		if element == nil {
			fail.At(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side")
		}
	}
	resolved, err := t.functions.ResolveOperator(name, value.Type(), element)
	fail.OnError(location, err)
	if resolved.Result != types.Boolean {
		fail.At(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	if wanted := resolved.ArgTypes[1]; wanted.Array == nil {
		fail.At(location, sqlerr.UndefinedObject, "could not find array type for data type %s", wanted)
	} else if wanted != element {
		array = t.Convert(array, wanted.Array)
	}
	args := []plan.Expr{t.Convert(value, resolved.ArgTypes[0]), array}
	return &plan.Special{Kind: kind, Args: args, Func: t.underCollation(resolved.Function, args), Operator: name, Typ: types.Boolean}
}
