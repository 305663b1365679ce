package builtin

import "xpg/internal/types"

// CastContext says how freely a cast is applied.
type CastContext uint8

// Each context allows the casts of those before it.
const (
	Implicit CastContext = iota
	Assignment
	Explicit
)

// Cast converts between two types. A modifier is applied afterwards, by Type.ApplyTypmod.
type Cast struct {
	From, To   *types.Type
	Context    CastContext
	Volatility Volatility
	// Convert never sees NULL. It is nil when the value stays as it is.
	Convert func(v types.Value, env *types.Env) (types.Value, error)
}

type conversion = func(v value, env *types.Env) (value, error)
