package expr

import (
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func (c *Compiler) cast(e *plan.Cast) Eval {
	arg, env := c.Compile(e.Arg), c.Env
	cast := builtin.FindCast(e.Arg.Type(), e.Typ, builtin.Explicit)
	if cast == nil {
		c.Fail(sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Arg.Type(), e.Typ))
		return nil
	}
	convert := cast.Convert
	if convert == nil && e.Typmod < 0 {
		return arg
	}
	isLong, result := e.Typ.Size < 0, c.NewResultHold()
	return func() (types.Value, error) {
		source, err := arg()
		v := source
		if err == nil && convert != nil && !v.IsNull() {
			v, err = convert(v, env)
		}
		if err == nil && e.Typmod >= 0 {
			v, err = applyTypmod(e, v, env)
		}
		if err != nil || !isLong || result.isIdle(v) && source.IsSmall() {
			return v, err
		}
		return result.keep(v, []types.Value{source})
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
