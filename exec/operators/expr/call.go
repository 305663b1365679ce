package expr

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// NewCall returns the state of one place where a function is called.
func (c *Compiler) NewCall(args []*types.Type, result *types.Type) *builtin.Call {
	return &builtin.Call{Env: c.Env, Services: c.Services, ArgTypes: args, Result: result, Interrupted: c.Interrupted, Memory: &c.Memory}
}

// shapeOf is nil for nil.
func shapeOf(fields []plan.Field) *types.Shape {
	if fields == nil {
		return nil
	}
	shape := &types.Shape{}
	for _, field := range fields {
		shape.Names, shape.Types = append(shape.Names, field.Name), append(shape.Types, field.Typ)
	}
	return shape
}

func (c *Compiler) call(e *plan.Call) Eval {
	if e.Func.Volatility == builtin.Volatile {
		c.varying++
	}
	evals := c.CompileAll(e.Args)
	if fast := integerComparison(e, evals); fast != nil {
		return fast
	}
	call, args := c.NewCall(TypesOf(e.Args), e.Typ), make([]types.Value, len(evals))
	call.Shape = shapeOf(plan.Fields(e))
	function, strict := e.Func.Scalar, !e.Func.CallOnNull
	// A function of long values may be too slow to wait for the next Tick that looks.
	_, compares := comparisonOutcomes[e.Operator]
	polls := !compares && (e.Typ.Size < 0 || slices.ContainsFunc(call.ArgTypes, func(t *types.Type) bool { return t.Size < 0 }))
	isLong, result := e.Typ.Size < 0, c.NewResultHold()
	return func() (types.Value, error) {
		if hasNull, err := EvalInto(args, evals); err != nil || hasNull && strict {
			return types.Null, err
		}
		if !polls {
			return function(call, args)
		}
		if err := c.Interrupted(); err != nil {
			return types.Null, err
		}
		v, err := function(call, args)
		if err != nil || !isLong || result.isIdle(v) && areSmall(args) {
			return v, err
		}
		return result.keep(v, args)
	}
}

// comparisonOutcomes says what each operator gives for less, equal and greater.
var comparisonOutcomes = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false},
	"<>": {true, false, true}, ">=": {false, true, true}, ">": {false, false, true},
}

// integerComparison spares the commonest filters a call; it returns nil for any other.
func integerComparison(e *plan.Call, evals []Eval) Eval {
	outcomes, ok := comparisonOutcomes[e.Operator]
	if !ok || len(evals) != 2 || !plan.IsInteger(e.Args[0].Type()) || !plan.IsInteger(e.Args[1].Type()) {
		return nil
	}
	left, right := evals[0], evals[1]
	return func() (types.Value, error) {
		l, err := left()
		if err != nil {
			return types.Null, err
		}
		r, err := right()
		switch {
		case err != nil || l.IsNull() || r.IsNull():
			return types.Null, err
		case l.Int() < r.Int():
			return types.Bool(outcomes[0]), nil
		case l.Int() == r.Int():
			return types.Bool(outcomes[1]), nil
		}
		return types.Bool(outcomes[2]), nil
	}
}

// CompileSet returns the code that starts a call's rows; nil rows are none.
func (c *Compiler) CompileSet(set plan.SetCall) func() (builtin.Rows, error) {
	e, isCall := set.Call.(*plan.Call)
	if !isCall || e.Func.Set == nil && !set.Expand {
		eval := c.Compile(set.Call)
		return func() (builtin.Rows, error) {
			v, err := eval()
			return builtin.RowsOf([]types.Value{v}), err
		}
	}
	call, evals, args := c.NewCall(TypesOf(e.Args), e.Typ), c.CompileAll(e.Args), make([]types.Value, len(e.Args))
	call.Shape = shapeOf(plan.Fields(e))
	if set.Expand {
		call.Shape = &types.Shape{}
		for _, column := range set.Cols {
			call.Shape.Names, call.Shape.Types = append(call.Shape.Names, column.Name), append(call.Shape.Types, column.Typ)
		}
	}
	held := c.NewResultHold()
	return func() (builtin.Rows, error) {
		hasNull, err := EvalInto(args, evals)
		skip := err != nil || hasNull && !e.Func.CallOnNull
		if e.Func.Set != nil {
			if skip {
				return nil, err
			}
			rows, err := e.Func.Set(call, args)
			return chargedRows(rows, &held, args), err
		}
		var v types.Value
		if !skip {
			v, err = e.Func.Scalar(call, args)
		}
		return chargedRows(builtin.RowsOf([]types.Value{v}), &held, args), err
	}
}
