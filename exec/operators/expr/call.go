package expr

import (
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

func (c *Compiler) call(e *plan.Call) kernel {
	c.noteVolatility(e)
	a := c.adapt(e.Typ, e.Args, e.Func.Scalar)
	a.call, a.isStrict, a.loop = c.NewCall(TypesOf(e.Args), e.Typ), !e.Func.CallOnNull, loopOf(e)
	a.call.Shape = shapeOf(plan.Fields(e))
	return a.compute
}

func (c *Compiler) noteVolatility(e *plan.Call) {
	if e.Func.Volatility != builtin.Volatile {
		return
	}
	c.varying++
	// These have no seed, so nobody can tell when or how often they were called.
	if e.Func.Name != "random" && e.Func.Name != "gen_random_uuid" {
		c.NoteEffects()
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
	c.noteVolatility(e)
	call, evals, args := c.NewCall(TypesOf(e.Args), e.Typ), c.CompileAll(e.Args), make([]types.Value, len(e.Args))
	call.Shape, call.OnClose = shapeOf(plan.Fields(e)), c.OnClose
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
