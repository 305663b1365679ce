package expr

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/types"
)

// resultHold charges for the last value that one place in an expression has made,
// which lives on in a vector or among the arguments of its caller.
type resultHold struct {
	env  *types.Env
	hold memory.Hold
	// wasSmall is set if nothing had to be done about the last value.
	wasSmall bool
}

// NewResultHold returns the charge for one more place in an expression.
func (c *Compiler) NewResultHold() resultHold {
	return resultHold{env: c.Env, hold: c.Memory.NewHold()}
}

// isIdle reports whether keep may be skipped, if the sources are small too. It is inlined in the hottest loops.
func (r *resultHold) isIdle(v types.Value) bool { return r.wasSmall && v.IsSmall() }

func areSmall(values []types.Value) bool {
	for i := range values {
		if !values[i].IsSmall() {
			return false
		}
	}
	return true
}

// keep takes over a value that was made of sources.
func (r *resultHold) keep(v types.Value, sources []types.Value) (types.Value, error) {
	r.wasSmall = v.IsSmall()
	r.env.Settle()
	v = detached(v, sources)
	size := v.Footprint()
	if size >= memory.Step {
		if err := v.CheckLimits(); err != nil {
			return types.Null, err
		}
		if slices.ContainsFunc(sources, v.IsWithin) {
			size = 0
		}
	}
	return v, r.hold.Set(size)
}

// detached copies a small part of a large source. Otherwise a row that is counted as
// a few bytes could keep any number of them alive.
func detached(v types.Value, sources []types.Value) types.Value {
	const smallFraction = 4
	for _, source := range sources {
		if size := source.Footprint(); size > types.SmallValue && size > smallFraction*v.Footprint() {
			v = v.DetachedFrom(source)
		}
	}
	return v
}

// Charged makes an expression's values count, if its type has large ones. sources
// is where eval leaves what it made the value of.
func (c *Compiler) Charged(typ *types.Type, eval Eval, sources []types.Value) Eval {
	if typ.Size >= 0 {
		return eval
	}
	result := c.NewResultHold()
	return func() (types.Value, error) {
		v, err := eval()
		if err != nil {
			return types.Null, err
		}
		return result.keep(v, sources)
	}
}

// chargedRows is charged for the rows, which may be nil, that a function makes of its arguments.
func chargedRows(rows builtin.Rows, result *resultHold, args []types.Value) builtin.Rows {
	isScalar := func(v types.Value) bool { return v.Footprint() == types.ValueBytes }
	if rows == nil || !slices.ContainsFunc(args, func(v types.Value) bool { return !isScalar(v) }) {
		return rows
	}
	return func() (types.Value, bool, error) {
		v, ok, err := rows()
		if ok && !isScalar(v) {
			v, err = result.keep(v, args)
		}
		return v, ok && err == nil, err
	}
}
