package expr

import (
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (c *Compiler) cast(e *plan.Cast) kernel {
	cast := builtin.FindCast(e.Arg.Type(), e.Typ, builtin.Explicit)
	if cast == nil {
		c.Fail(sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Arg.Type(), e.Typ))
		return nil
	}
	convert, env := cast.Convert, c.Env
	if convert == nil && e.Typmod < 0 {
		return c.kernel(e.Arg)
	}
	a := c.adapt(e.Typ, e.Operands(), func(_ *builtin.Call, args []types.Value) (v types.Value, err error) {
		v = args[0]
		if convert != nil {
			v, err = convert(v, env)
		}
		if err == nil && e.Typmod >= 0 {
			v, err = applyTypmod(e, v, env)
		}
		return v, err
	})
	a.isStrict = true
	if plan.IsInteger(e.Arg.Type()) && e.Typmod < 0 && (plan.IsInteger(e.Typ) || e.Typ == types.Numeric || e.Typ == types.Float8) {
		a.loop = integerCast(e.Typ)
	}
	return a.compute
}

// integerCast is the loop that makes other numbers of integers, as mixed arithmetic does all the time.
func integerCast(to *types.Type) loop {
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		for i, row := range rows {
			v, fits := args[0].At(row), true
			switch {
			case v.IsNull():
			case to == types.Numeric:
				v, fits = types.Scaled(v.Int(), 0)
			case to == types.Float8:
				v = types.Float(float64(v.Int()))
			default:
				fits = builtin.WrapInteger(to, v.Int()) == v.Int()
			}
			if !fits {
				return i
			}
			results[row] = v
		}
		return len(rows)
	}
}

func applyTypmod(e *plan.Cast, v types.Value, env *types.Env) (types.Value, error) {
	if !e.Typ.IsArray() || v.IsNull() {
		return e.Typ.ApplyTypmod(v, e.Typmod, e.Explicit)
	}
	// Padding may make each element very much longer.
	return v.Array().Convert(e.Typ.Elem, env, func(element types.Value, _ *types.Env) (types.Value, error) {
		return e.Typ.Elem.ApplyTypmod(element, e.Typmod, e.Explicit)
	})
}
