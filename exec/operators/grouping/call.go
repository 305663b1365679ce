package grouping

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/builtin/aggregates"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// accumulatorSize is a guess at the memory of one aggregate's state.
const accumulatorSize = 64

// callSpec is a call whose operands are columns.
type callSpec struct {
	Call *plan.AggregateCall
	// Args are what is added to a state: for an ordered-set aggregate, its ordering expressions.
	Args []*plan.Column
	// Filter may be nil.
	Filter *plan.Column
	// Order has a column for each key.
	Order []plan.SortKey
}

// Columns returns all that the call reads of a row.
func (s callSpec) Columns() []*plan.Column {
	columns := slices.Clip(s.Args)
	if s.Filter != nil {
		columns = append(columns, s.Filter)
	}
	for _, key := range s.Order {
		columns = append(columns, key.Expr.(*plan.Column))
	}
	return columns
}

// callStates is one aggregate call, with a state for each group.
type callStates struct {
	spec     callSpec
	compiler *expr.Compiler
	run      *execution.State
	call     *builtin.Call
	filter   *vector.Vector
	args     []*vector.Vector
	direct   []expr.Eval

	states []builtin.Accumulator
	// grown is about how many bytes the states and seen have grown by.
	grown int
	// distinct is set for DISTINCT, and seen holds each group's number with each of its distinct arguments.
	distinct *expr.KeyEncoder
	seen     keytable.Table
	keys     expr.KeyBatch
	numbers  []int32
	// group is the first part of those keys.
	group       *vector.Vector
	groupValues vector.Buffer

	// aside is nil until some rows have to be put aside. With sortsAll, they all are.
	aside              *asideRows
	sortsAll, isFrozen bool
	// growing is the charge for what states have grown by within one Add or Result.
	growing memory.Hold

	// rows are those that are about to be added, with their groups and their arguments.
	rows   vector.Selection
	groups []int32
	values []types.Value
}

// newCall returns a call that has no groups yet.
func newCall(compiler *expr.Compiler, spec callSpec) *callStates {
	c := &callStates{spec: spec, compiler: compiler, run: &compiler.State, args: compiler.Vectors(spec.Args), growing: compiler.Memory.NewHold()}
	planned := spec.Call
	c.call = compiler.NewCall(expr.TypesOf(planned.Args), planned.Column.Typ)
	if spec.Filter != nil {
		c.filter = compiler.Vector(spec.Filter)
	}
	if planned.WithinGroup {
		c.direct = compiler.CompileAll(planned.Args)
		for _, key := range planned.Order {
			c.call.ArgTypes = append(c.call.ArgTypes, key.Expr.Type())
			c.call.Order = append(c.call.Order, builtin.Ordering{Descending: key.Descending, NullsFirst: key.NullsFirst})
		}
	}
	// PostgreSQL finds distinct values by sorting, and queries have come to rely on the order.
	c.sortsAll = len(spec.Order) > 0 || planned.Distinct && !slices.Contains([]string{"count", "sum", "avg", "min", "max"}, planned.Func.Name)
	if planned.Distinct && !c.sortsAll {
		group := expr.ScratchColumn(types.Int4)
		c.group, c.distinct = compiler.Vector(group), compiler.GroupEncoder(append([]*plan.Column{group}, spec.Args...))
	}
	return c
}

// Reset drops the groups.
func (c *callStates) Reset() {
	c.states, c.grown, c.isFrozen = c.states[:0], 0, false
	c.seen.Reset()
	if c.aside != nil {
		c.aside.reset()
	}
}

// AddGroup starts the state of the next group.
func (c *callStates) AddGroup() { c.states = append(c.states, c.spec.Call.Func.Aggregate(c.call)) }

// Size is about how many bytes the states take.
func (c *callStates) Size() int { return accumulatorSize*len(c.states) + c.grown }

// StopGrowing has rows put aside from now on, if that saves memory.
func (c *callStates) StopGrowing() {
	planned := c.spec.Call
	if c.isFrozen || c.distinct != nil {
		c.isFrozen = true
	} else if c.grown > 0 && len(c.states) > 1 {
		// The state of an aggregate that can be split is one value, however many rows it has had.
		_, isOneValue := aggregates.Split(planned.Func, planned.Column.Typ)
		c.isFrozen = !isOneValue
	}
}

func (c *callStates) addTo(state builtin.Accumulator, args []types.Value) error {
	if err := cmp.Or(state.Add(c.call, args), c.run.Tick()); err != nil {
		return err
	}
	return c.coverGrowth(c.call.Retained)
}

// coverGrowth charges for what has grown, until the owner charges for Size or the result is made.
func (c *callStates) coverGrowth(bytes int) error {
	if c.growing.Covers(bytes) {
		return nil
	}
	c.call.Env.Settle()
	return c.growing.Cover(bytes)
}

// Finish ends the adding of rows.
func (c *callStates) Finish() error {
	if c.aside == nil {
		return nil
	}
	return c.aside.finish()
}

// ReadsKeys reports whether Result needs the group's keys to be pinned.
func (c *callStates) ReadsKeys() bool { return len(c.direct) > 0 }

// Result returns a group's result. It must be called once for each group, in their order.
func (c *callStates) Result(group int) (types.Value, error) {
	state := c.states[group]
	c.growing.Release()
	c.call.Retained = 0
	if c.aside != nil {
		defer builtin.Discard(state)
		if err := c.aside.each(int32(group), func(args []types.Value) error { return c.addTo(state, args) }); err != nil {
			return types.Null, err
		}
	}
	var direct []types.Value
	if c.spec.Call.WithinGroup {
		direct = make([]types.Value, len(c.direct))
		if _, err := expr.EvalInto(direct, c.direct); err != nil {
			return types.Null, err
		}
	}
	v, err := state.Result(c.call, direct)
	if err != nil || c.call.Result.Size >= 0 {
		return v, err
	}
	c.call.Env.Settle()
	return v, cmp.Or(v.CheckLimits(), c.growing.Cover(c.call.Retained))
}

// Spilled is how many bytes have been written to disk.
func (c *callStates) Spilled() int64 {
	if c.aside == nil {
		return 0
	}
	return c.aside.sorter.Spilled()
}
