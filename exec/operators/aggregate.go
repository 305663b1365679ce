package operators

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"slices"
	"unsafe"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/operators/paged"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// accumulatorSize is a guess at the memory of one aggregate's state.
const accumulatorSize = 64

// aggregate groups by hashing. Past work_mem, the rows of new groups wait in partitions on disk.
type aggregate struct {
	run   *execution.State
	node  *plan.Aggregate
	input *buffer.KeyedInput
	calls []*aggregateCall
	// set holds the index of the current row's grouping set.
	set       *types.Value
	groupings []*types.Value

	table  keytable.Table
	groups buffer.Slab
	// states has an accumulator for each call, group after group.
	states paged.List[builtin.Accumulator]
	// held is about how many bytes the states have grown by.
	held int
	next int
}

type aggregateCall struct {
	*plan.AggregateCall
	call          *builtin.Call
	slot          *types.Value
	filter        expr.Eval
	evals, direct []expr.Eval
	args          []types.Value
	// order is set if a group's rows must be sorted before they are added.
	order *expr.KeyEncoder

	// seen holds each group's number with each of its distinct arguments.
	seen    keytable.Table
	seenKey []byte
}

func (b *Builder) aggregate(node *plan.Aggregate) execution.Operator {
	need := withReads(nil, node)
	a := &aggregate{run: &b.State, node: node}
	input := b.Build(node.Input, need)

	var groupColumns []*plan.Column
	var keys []plan.Expr
	items := slices.Concat(node.Keys, node.Carried)
	for _, item := range items {
		groupColumns = append(groupColumns, item.Column)
	}
	for _, key := range node.Keys {
		keys = append(keys, key.Column)
	}
	if len(items) > 0 {
		input = &project{Operator: input, items: b.CompileAssignments(items)}
	}
	if node.Sets != nil {
		set := scratchColumn(types.Int4)
		a.set = b.Slot(set)
		input = &setExpander{input: input, sets: node.Sets, keys: buffer.Slab{Layout: buffer.NewLayout(&b.State, groupColumns[:len(keys)])}, set: a.set}
		groupColumns, keys = append(groupColumns, set), append(keys, set)
	}
	a.groups.Layout = buffer.NewLayout(&b.State, groupColumns)

	argumentReads := withReads(nil, &plan.Aggregate{Calls: node.Calls})
	spilled := slices.DeleteFunc(slices.Clone(node.Input.Columns()), func(column *plan.Column) bool { return !argumentReads[column] })
	a.input = buffer.NewKeyedInput(&b.State, input, buffer.NewLayout(&b.State, append(spilled, groupColumns...)), b.GroupEncoder(keys), &a.table)
	a.input.WarmKeys = a.warmGroups
	for _, call := range node.Calls {
		a.calls = append(a.calls, b.aggregateCall(call))
	}
	for _, grouping := range node.Groupings {
		a.groupings = append(a.groupings, b.Slot(grouping.Column))
	}
	return a
}

func (b *Builder) aggregateCall(spec *plan.AggregateCall) *aggregateCall {
	c := &aggregateCall{AggregateCall: spec, slot: b.Slot(spec.Column), filter: b.CompileOptional(spec.Filter)}
	c.call, c.evals = b.NewCall(expr.TypesOf(spec.Args), spec.Column.Typ), b.CompileAll(spec.Args)
	switch {
	case spec.WithinGroup:
		c.direct, c.evals = c.evals, nil
		for _, key := range spec.Order {
			c.evals, c.call.ArgTypes = append(c.evals, b.Compile(key.Expr)), append(c.call.ArgTypes, key.Expr.Type())
			c.call.Order = append(c.call.Order, builtin.Ordering{Descending: key.Descending, NullsFirst: key.NullsFirst})
		}
	case len(spec.Order) > 0:
		c.order = b.SortEncoder(spec.Order)
	case spec.Distinct && !slices.Contains([]string{"count", "sum", "avg", "min", "max"}, spec.Func.Name):
		// PostgreSQL finds distinct values by sorting, and queries have come to rely on the order.
		c.args = make([]types.Value, len(c.evals))
		c.order = b.ArgumentEncoder(c.call.ArgTypes, c.args)
		return c
	}
	c.args = make([]types.Value, len(c.evals))
	return c
}

func (a *aggregate) Open() error {
	if err := a.input.Open(); err != nil {
		return err
	}
	if err := a.groupPartition(); err != nil || a.groups.Count > 0 {
		return err
	}
	// An empty grouping set has its row even without input.
	for i, set := range a.node.Sets {
		if len(set) == 0 {
			a.groups.Clear()
			*a.set = types.Int(int64(i))
			a.addGroup()
		}
	}
	return nil
}

func (a *aggregate) groupPartition() error {
	a.table.Reset()
	a.groups.Reset()
	a.states.Length, a.held, a.next = 0, 0, 0
	for _, call := range a.calls {
		call.seen.Reset()
	}
	if a.input.IsEmpty() {
		a.addGroup()
		return execution.Drain(a.input.Input, func() error { return a.accumulate(0) })
	}
	return execution.Drain(a.input, a.consume)
}

func (a *aggregate) consume() error {
	group := a.table.Find(a.input.Bytes, a.input.Hash)
	if group < 0 {
		isFull, err := a.input.ShouldPostpone(a.size())
		if err != nil {
			return err
		}
		if isFull {
			return a.input.PostponeRow()
		}
		group = a.table.Insert(a.input.Bytes, a.input.Hash)
		a.addGroup()
	}
	return a.accumulate(group)
}

func (a *aggregate) size() int {
	return a.table.Size() + a.groups.Size + accumulatorSize*a.states.Length + a.held
}

// chargeGrowth counts what a call's states have grown by. A group cannot be split, so it cannot spill.
func (a *aggregate) chargeGrowth(call *builtin.Call) error {
	a.held, call.Retained = a.held+call.Retained, 0
	call.Env.Settle()
	return a.input.Area.Cover(a.size())
}

func (a *aggregate) addGroup() {
	a.groups.Save()
	for _, c := range a.calls {
		state := c.Func.Aggregate(c.call)
		if c.order != nil {
			state = &sortedAccumulator{Accumulator: state, order: c.order}
		}
		a.states.Add(state)
	}
}

func (a *aggregate) state(group, call int) builtin.Accumulator {
	return *a.states.At(group*len(a.calls) + call)
}

func (a *aggregate) warmGroups(groups []int32) (sum uint64) {
	for i := range a.calls {
		for _, group := range groups {
			if state := reflect.ValueOf(a.state(int(group), i)); state.Kind() == reflect.Pointer {
				sum += uint64(*(*byte)(state.UnsafePointer()))
			}
		}
	}
	return sum
}

func (a *aggregate) accumulate(group int) error {
	for i, c := range a.calls {
		ok, err := c.evalArguments()
		if ok && (!c.Distinct || c.isNew(group)) {
			err = a.state(group, i).Add(c.call, c.args)
			if err == nil && c.call.Retained != 0 {
				err = a.chargeGrowth(c.call)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// evalArguments fills c.args, and reports whether the current row counts.
func (c *aggregateCall) evalArguments() (bool, error) {
	if c.filter != nil {
		if v, err := c.filter(); err != nil || !v.Bool() {
			return false, err
		}
	}
	hasNull, err := expr.EvalInto(c.args, c.evals)
	return err == nil && (!hasNull || c.Func.CallOnNull), err
}

func (c *aggregateCall) isNew(group int) bool {
	c.seenKey = binary.AppendUvarint(c.seenKey[:0], uint64(group))
	for i, arg := range c.args {
		c.seenKey = c.call.ArgTypes[i].AppendKey(c.seenKey, arg)
	}
	before := c.seen.Size()
	_, added := c.seen.Add(c.seenKey, keytable.Hash(c.seenKey))
	c.call.Retained += c.seen.Size() - before
	return added
}

func (a *aggregate) Next() (_ bool, err error) {
	for a.next == a.groups.Count {
		if ok, err := a.input.Advance(); !ok || err != nil {
			return false, err
		}
		if err := a.groupPartition(); err != nil {
			return false, err
		}
	}
	a.groups.Restore(a.next)
	for i, c := range a.calls {
		if *c.slot, err = c.result(a.state(a.next, i)); err != nil {
			return false, err
		}
		if c.call.Retained != 0 {
			if err := a.chargeGrowth(c.call); err != nil {
				return false, err
			}
		}
	}
	for i, grouping := range a.node.Groupings {
		var bits int64
		for _, key := range grouping.Keys {
			bits <<= 1
			if a.set != nil && !slices.Contains(a.node.Sets[a.set.Int()], key) {
				bits |= 1
			}
		}
		*a.groupings[i] = types.Int(bits)
	}
	a.next++
	return true, a.run.Tick()
}

func (c *aggregateCall) result(state builtin.Accumulator) (types.Value, error) {
	var direct []types.Value
	if c.WithinGroup {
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
	return v, v.CheckLimits()
}

func (a *aggregate) Counters() []string { return explain.DiskUsage(a.input.File.Written()) }

// sortedAccumulator holds a group's rows back, and adds them in order when the result is asked for.
type sortedAccumulator struct {
	builtin.Accumulator
	order *expr.KeyEncoder
	keys  []byte
	args  []types.Value
	rows  []heldRow
}

type heldRow struct{ keyStart, keyEnd, args int }

func (s *sortedAccumulator) Add(call *builtin.Call, args []types.Value) error {
	err := s.order.Encode()
	// The slices count twice, since they are copied as they grow.
	call.Retained += 2 * (len(s.order.Bytes) + int(unsafe.Sizeof(heldRow{})) + len(args)*types.ValueBytes)
	for _, arg := range args {
		call.Retained += arg.Footprint() - types.ValueBytes
	}
	s.rows = append(s.rows, heldRow{len(s.keys), len(s.keys) + len(s.order.Bytes), len(s.args)})
	s.keys, s.args = append(s.keys, s.order.Bytes...), append(s.args, args...)
	return err
}

func (s *sortedAccumulator) Result(call *builtin.Call, _ []types.Value) (_ types.Value, err error) {
	comparisons := 0
	slices.SortFunc(s.rows, func(a, b heldRow) int {
		comparisons++
		if err == nil && comparisons%1024 == 0 {
			err = call.Interrupted()
		}
		if err != nil {
			return 0
		}
		if order := bytes.Compare(s.keys[a.keyStart:a.keyEnd], s.keys[b.keyStart:b.keyEnd]); order != 0 {
			return order
		}
		return a.keyStart - b.keyStart
	})
	for _, row := range s.rows {
		if err == nil {
			err = s.Accumulator.Add(call, s.args[row.args:row.args+len(call.ArgTypes)])
		}
	}
	s.rows = nil
	if err != nil {
		return types.Null, err
	}
	return s.Accumulator.Result(call, nil)
}

// setExpander repeats each row for every grouping set, with NULL for the keys outside the set.
type setExpander struct {
	input execution.Operator
	sets  [][]int
	keys  buffer.Slab
	set   *types.Value
	next  int
}

func (e *setExpander) Open() error {
	e.next = len(e.sets)
	return e.input.Open()
}

func (e *setExpander) Next() (bool, error) {
	if e.next == len(e.sets) {
		if ok, err := e.input.Next(); !ok || err != nil {
			return false, err
		}
		e.keys.Reset()
		e.keys.Save()
		e.next = 0
	}
	e.keys.Clear()
	values := e.keys.Row(0)
	for _, key := range e.sets[e.next] {
		*e.keys.Slots[key] = values[key]
	}
	*e.set = types.Int(int64(e.next))
	e.next++
	return true, nil
}
