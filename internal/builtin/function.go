package builtin

import (
	"xpg/internal/collation"
	"xpg/internal/memory"
	"xpg/internal/types"
)

// Volatility is pg_proc.provolatile. Only Immutable calls may be folded into a cached plan.
type Volatility uint8

// The volatilities, from least to most.
const (
	Immutable Volatility = iota
	Stable
	Volatile
)

// Function is a function, an operator or an aggregate. Exactly one of Scalar, Set
// and Aggregate is set, unless the executor itself implements it (Window).
type Function struct {
	// OID is given by the Registry.
	OID uint32
	// Schema is "" for pg_catalog.
	Schema string
	// Name of an operator is its symbol; a prefix operator has one argument.
	Name     string
	Args     []*types.Type
	ArgNames []string
	// Defaults are the values of the last arguments when a call omits them.
	Defaults []types.Value
	// Variadic lets the last argument repeat. Its declared type is that of one
	// repetition, and the code receives them spread out.
	Variadic bool
	// Result is types.Record when there are several Columns.
	Result *types.Type
	// Columns names the OUT parameters, if there are any.
	Columns *types.Shape
	// CallOnNull is the opposite of strict. Without it the caller must not pass NULL:
	// a scalar is then NULL, a set is empty, and an aggregate skips the row.
	CallOnNull bool
	Volatility Volatility

	Scalar    ScalarFunc
	Set       SetFunc
	Aggregate func(c *Call) Accumulator
	// OrderedSet marks an aggregate that takes WITHIN GROUP. Resolve it with the direct
	// arguments followed by the ordering expressions.
	OrderedSet bool
	// Window marks a function that is valid only with OVER.
	Window bool
	// Collation is set by WithLetters.
	Collation *collation.Collation
	// Extension names the one that must be installed for the function to exist.
	Extension string

	comparesElements bool
}

// Call is one place where a function is called, in one execution of a statement.
type Call struct {
	Env *types.Env
	// Services is what the calling session provides.
	Services *Services
	// ArgTypes and Result are the Resolved ones.
	ArgTypes []*types.Type
	Result   *types.Type
	// Shape is the column definition list of a function in FROM that returns record.
	Shape *types.Shape
	// Order is the WITHIN GROUP clause of an ordered-set aggregate.
	Order []Ordering
	// Interrupted, if set, is polled by slow functions; an error ends the call.
	Interrupted func() error
	// Memory, if set, is the account that Hold charges.
	Memory *memory.Account
	// OnClose, in a function that returns a set, registers work for the end of the run.
	OnClose func(cleanup func())
	// Retained is raised by an Accumulator whose state grows. The executor charges for it.
	Retained int
	// State is the function's own, for such things as a compiled pattern.
	State any

	collation    *collation.Collation
	scratch      []byte
	accumulators any
	pair         [2]types.Value
	held         *memory.Hold
}

// Hold charges for what the function keeps after it returns, in place of its last charge.
func (c *Call) Hold(bytes int) error {
	if c.held == nil {
		if bytes < memory.Step {
			return nil
		}
		c.held = new(c.Memory.NewHold())
	}
	return c.held.Set(bytes)
}

// Ordering is the direction of one sort key.
type Ordering struct{ Descending, NullsFirst bool }

// ScalarFunc computes a value. It must neither keep nor change args.
type ScalarFunc func(c *Call, args []types.Value) (types.Value, error)

// SetFunc starts a set-returning function. It must neither keep nor change args.
type SetFunc func(c *Call, args []types.Value) (Rows, error)

// Rows yields a set a value at a time; ok is false at the end. When the function's
// result is types.Record, each value is a record.
type Rows func() (v types.Value, ok bool, err error)

// RowsOf yields the values of a slice.
func RowsOf(values []types.Value) Rows {
	return func() (types.Value, bool, error) {
		if len(values) == 0 {
			return types.Null, false, nil
		}
		v := values[0]
		values = values[1:]
		return v, true, nil
	}
}

// Accumulator is an aggregate's state for one group. Result may be called again
// after further calls of Add, as a growing window frame needs.
type Accumulator interface {
	Add(c *Call, args []types.Value) error
	// Result is given the direct arguments of an ordered-set aggregate, and nil otherwise.
	// Such an aggregate is added its ordering expressions alone, in any order.
	Result(c *Call, direct []types.Value) (types.Value, error)
}
