package grouping

import (
	"cmp"
	"encoding/binary"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/operators/paged"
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

	states paged.List[builtin.Accumulator]
	// grown is about how many bytes the states and seen have grown by.
	grown int
	// distinct is set for DISTINCT, and seen holds each group's number with each of its distinct arguments.
	distinct *expr.KeyEncoder
	seen     keytable.Table
	key      []byte

	// aside is nil until some rows have to be put aside. With sortsAll, they all are.
	aside              *asideRows
	sortsAll, isFrozen bool
	// growing is the charge for what states have grown by within one Add or Result.
	growing memory.Hold

	// targets and values are the states and the arguments of the rows that are about to be added.
	targets []builtin.Accumulator
	values  []types.Value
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
		c.distinct = compiler.GroupEncoder(spec.Args)
	}
	return c
}

// Reset drops the groups.
func (c *callStates) Reset() {
	c.states.Length, c.grown, c.isFrozen = 0, 0, false
	c.seen.Reset()
	if c.aside != nil {
		c.aside.reset()
	}
}

// AddGroup starts the state of the next group.
func (c *callStates) AddGroup() { c.states.Add(c.spec.Call.Func.Aggregate(c.call)) }

// Size is about how many bytes the states take.
func (c *callStates) Size() int { return accumulatorSize*c.states.Length + c.grown }

// StopGrowing has rows put aside from now on, if that saves memory.
func (c *callStates) StopGrowing() {
	planned := c.spec.Call
	if c.isFrozen || c.distinct != nil {
		c.isFrozen = true
	} else if c.grown > 0 && c.states.Length > 1 {
		// The state of an aggregate that can be split is one value, however many rows it has had.
		_, isOneValue := aggregates.Split(planned.Func, planned.Column.Typ)
		c.isFrozen = !isOneValue
	}
}

// Add adds rows of the current batch. groups has the group of each, or is nil if there is only one.
func (c *callStates) Add(rows vector.Selection, groups []int32) error {
	targets, values := slices.Grow(c.targets[:0], len(rows)), slices.Grow(c.values[:0], len(rows)*len(c.args))
	isPlain := c.distinct == nil && !c.sortsAll && !c.isFrozen
	for i, row := range rows {
		if !c.counts(row) {
			continue
		}
		var group int32
		if groups != nil {
			group = groups[i]
		}
		if !isPlain {
			isDue, err := c.admit(row, group)
			if err != nil {
				return err
			}
			if !isDue {
				continue
			}
		}
		targets = append(targets, *c.states.At(int(group)))
		for _, arg := range c.args {
			values = append(values, arg.At(row))
		}
	}
	c.targets, c.values = targets, values
	err := c.addToTargets()
	clear(values)
	c.grown, c.call.Retained = c.grown+c.call.Retained, 0
	c.call.Env.Settle()
	c.growing.Release()
	return err
}

// counts reports whether the aggregate takes a row.
func (c *callStates) counts(row int32) bool {
	if !c.spec.Call.Func.CallOnNull {
		for _, arg := range c.args {
			if arg.At(row).IsNull() {
				return false
			}
		}
	}
	return c.filter == nil || c.filter.At(row).Bool()
}

// admit reports whether a row is to be added now. If not, it is a repeat or has been put aside.
func (c *callStates) admit(row, group int32) (isDue bool, err error) {
	if err := c.run.Tick(); err != nil {
		return false, err
	}
	if c.distinct != nil {
		if c.key, _, err = c.distinct.Append(binary.AppendUvarint(c.key[:0], uint64(group)), row); err != nil {
			return false, err
		}
		hash := keytable.Hash(c.key)
		if c.seen.Find(c.key, hash) >= 0 {
			return false, nil
		}
		if !c.isFrozen {
			c.seen.Insert(c.key, hash)
			c.call.Retained += len(c.key) + keytable.KeyOverhead
			return true, c.coverGrowth(c.call.Retained)
		}
	}
	if c.aside == nil {
		c.aside = newAsideRows(c.compiler, c.spec)
	}
	return false, c.aside.add(row, group)
}

func (c *callStates) addToTargets() error {
	if len(c.targets) == 0 {
		return nil
	}
	if bulk, ok := c.targets[0].(builtin.BulkAccumulator); ok {
		return bulk.AddEach(c.call, c.targets, c.values)
	}
	for i, state := range c.targets {
		if err := c.addTo(state, c.values[i*len(c.args):][:len(c.args)]); err != nil {
			return err
		}
	}
	return nil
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
	state := *c.states.At(group)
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
