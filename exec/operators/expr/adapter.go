package expr

import (
	"slices"

	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// loop computes the easy rows of a function of one or two arguments, in which
// nothing fails or is large. It stops at any other, and returns how many it has done.
type loop func(args []vector.Vector, rows vector.Selection, results []types.Value) int

// adapter applies a function of values to the rows of a batch.
type adapter struct {
	compiler *Compiler
	operands []kernel
	function builtin.ScalarFunc
	call     *builtin.Call
	// loop, if set, spares most rows a call of function.
	loop loop
	// isStrict makes the result NULL if an argument is.
	isStrict bool
	// makesValues is set if results may be large, and are not just among the arguments.
	makesValues bool
	// mayBeSlow is set for a function of long values, which cannot wait for the next Tick that looks.
	mayBeSlow bool

	vectors []vector.Vector
	args    []types.Value
	results vector.Buffer
	held    resultHold
	// These spare most adapters some allocations.
	fewVectors [2]vector.Vector
	fewArgs    [2]types.Value
}

// adapt returns the adapter of a function that gives values of a type, and that is called for NULLs too.
func (c *Compiler) adapt(typ *types.Type, args []plan.Expr, function builtin.ScalarFunc) *adapter {
	a := &adapter{compiler: c, operands: c.kernels(args), function: function, results: c.newBuffer(typ), held: c.NewResultHold()}
	a.makesValues = typ.Size < 0
	a.mayBeSlow = a.makesValues || slices.ContainsFunc(args, func(arg plan.Expr) bool { return arg.Type().Size < 0 })
	a.vectors, a.args = slices.Grow(a.fewVectors[:0], len(args))[:len(args)], slices.Grow(a.fewArgs[:0], len(args))[:len(args)]
	return a
}

func (a *adapter) compute(batch *vector.Batch) vector.Vector {
	for i, operand := range a.operands {
		a.vectors[i] = operand(batch)
	}
	results, bytes := a.results.For(batch.Rows), 0
	for rows := batch.Rows; len(rows) > 0; rows = rows[1:] {
		if a.loop != nil {
			rows = rows[a.loop(a.vectors, rows, results):]
			if len(rows) == 0 {
				break
			}
		}
		row, err := rows[0], a.compiler.checkRoom(bytes)
		if err == nil {
			results[row], err = a.apply(row)
		}
		if err != nil {
			batch.Cut(row, err)
			break
		}
		if a.results.MayBeLarge {
			bytes += results[row].Footprint() - types.ValueBytes
		}
	}
	return vector.Of(results)
}

func (a *adapter) apply(row int32) (types.Value, error) {
	for i := range a.vectors {
		a.args[i] = a.vectors[i].At(row)
		if a.isStrict && a.args[i].IsNull() {
			return types.Null, nil
		}
	}
	if !a.mayBeSlow {
		return a.function(a.call, a.args)
	}
	if err := a.compiler.Interrupted(); err != nil {
		return types.Null, err
	}
	v, err := a.function(a.call, a.args)
	if err != nil || !a.makesValues || a.held.isIdle(v) && areSmall(a.args) {
		return v, err
	}
	return a.held.keep(v, a.args)
}
