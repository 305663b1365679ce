package grouping

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// aggregate groups by hashing. Past work_mem, the rows of new groups wait in partitions
// on disk, and the calls whose states grow with their rows put those rows aside.
type aggregate struct {
	run   *execution.State
	node  *plan.Aggregate
	input *buffer.KeyedInput
	calls []*callStates

	table keytable.Table
	// groups has each group's keys and carried values, and last the index of its grouping set, if there are sets.
	groups buffer.Slab
	// rows are those of a batch that were not postponed, and numbers has the group of each.
	rows    vector.Selection
	numbers []int32
	// isFull is set if some of the batch's keys have found no room.
	isFull bool

	output execution.Output
	row    []types.Value
	next   int
}

// NewOperator returns the operator of a node. given has the columns of input that the node reads.
func NewOperator(compiler *expr.Compiler, node *plan.Aggregate, input execution.Operator, given []*plan.Column) execution.Operator {
	a := &aggregate{run: &compiler.State, node: node}
	computed := expr.Operands{Given: given, Items: slices.Concat(node.Keys, node.Carried)}

	var groupColumns, callOperands []*plan.Column
	for _, item := range computed.Items {
		groupColumns = append(groupColumns, item.Column)
	}
	keys := slices.Clip(groupColumns[:len(node.Keys)])
	specs := make([]callSpec, len(node.Calls))
	for i, call := range node.Calls {
		specs[i] = specOf(call, &computed)
		callOperands = expr.WithColumns(callOperands, specs[i].Columns())
	}
	input = compiler.Project(input, computed.Items)
	if node.Sets != nil {
		set := expr.ScratchColumn(types.Int4)
		vectors := compiler.Vectors(keys)
		input = &setExpander{input: input, sets: node.Sets, keys: vectors, all: vector.NewPins(vectors), set: vector.Cell{Column: compiler.Vector(set)}}
		groupColumns, keys = append(groupColumns, set), append(keys, set)
	}
	a.groups.Layout = buffer.NewLayout(&compiler.State, groupColumns)
	a.input = buffer.NewKeyedInput(&compiler.State, input, buffer.NewLayout(&compiler.State, append(callOperands, groupColumns...)), compiler.GroupEncoder(keys), &a.table)

	outputs := slices.Clip(groupColumns)
	for _, spec := range specs {
		a.calls, outputs = append(a.calls, newCall(compiler, spec)), append(outputs, spec.Call.Column)
	}
	for _, call := range node.Groupings {
		outputs = append(outputs, call.Column)
	}
	a.output, a.row = compiler.NewOutput(outputs), make([]types.Value, 0, len(outputs))
	return a
}

// specOf has a call's operands computed below the aggregate.
func specOf(call *plan.AggregateCall, computed *expr.Operands) callSpec {
	spec := callSpec{Call: call}
	if call.Filter != nil {
		spec.Filter = computed.Column(call.Filter)
	}
	if call.WithinGroup {
		for _, key := range call.Order {
			spec.Args = append(spec.Args, computed.Filtered(key.Expr, spec.Filter))
		}
		return spec
	}
	for _, arg := range call.Args {
		spec.Args = append(spec.Args, computed.Filtered(arg, spec.Filter))
	}
	spec.Order = computed.SortKeys(call.Order, spec.Filter)
	return spec
}

func (a *aggregate) Open() error {
	a.output.Restart()
	if err := a.input.Open(); err != nil {
		return err
	}
	if err := a.groupPartition(); err != nil || a.groups.Count > 0 {
		return err
	}
	// An empty grouping set has its row even without input.
	for i, set := range a.node.Sets {
		if len(set) == 0 {
			a.addGroup(append(make([]types.Value, len(a.groups.Columns)-1), types.Int(int64(i))))
		}
	}
	return nil
}

func (a *aggregate) groupPartition() (err error) {
	a.table.Reset()
	a.groups.Reset()
	a.next = 0
	for _, call := range a.calls {
		call.Reset()
	}
	if a.input.Encoder.IsEmpty() {
		a.addGroup(nil)
		err = a.run.Drain(a.input.Input, func(rows vector.Selection) error { return a.accumulate(rows, nil) })
	} else {
		err = a.run.Drain(a.input, a.consume)
	}
	for _, call := range a.calls {
		if err == nil {
			err = call.Finish()
		}
	}
	return err
}

func (a *aggregate) consume(rows vector.Selection) error {
	in := a.input
	if err := a.addGroups(); err != nil {
		return err
	}
	a.numbers = slices.Grow(a.numbers[:0], len(rows))[:len(rows)]
	for i, key := range in.KeyOf {
		a.numbers[i] = in.Numbers[key]
	}
	if !a.isFull {
		return a.accumulate(rows, a.numbers)
	}
	a.rows = a.rows[:0]
	for i, row := range rows {
		if group := a.numbers[i]; group >= 0 {
			a.numbers[len(a.rows)], a.rows = group, append(a.rows, row)
		} else if err := in.Postpone(row, in.Key(i).Hash); err != nil {
			return err
		}
	}
	return a.accumulate(a.rows, a.numbers[:len(a.rows)])
}

// addGroups numbers the batch's new keys, for as long as there is room.
func (a *aggregate) addGroups() (err error) {
	const groupsPerLook = 16
	in, added := a.input, 0
	a.isFull = false
	for i := range in.Keys {
		if in.Numbers[i] >= 0 {
			continue
		}
		in.Numbers[i] = a.table.Find(&in.Keys[i])
		if in.Numbers[i] >= 0 || a.isFull {
			continue
		}
		if added%groupsPerLook == 0 {
			a.isFull, err = in.ShouldPostpone(a.size())
		}
		if err != nil {
			return err
		}
		if !a.isFull {
			in.Numbers[i], added = a.table.Insert(&in.Keys[i]), added+1
			a.addGroup(a.groups.Read(in.Firsts[i]))
		}
	}
	return nil
}

func (a *aggregate) size() int {
	size := a.table.Size() + a.groups.Size
	for _, call := range a.calls {
		size += call.Size()
	}
	return size
}

func (a *aggregate) addGroup(values []types.Value) {
	a.groups.Add(values)
	for _, call := range a.calls {
		call.AddGroup()
	}
}

// accumulate adds rows to their groups, which are nil if there is only one.
func (a *aggregate) accumulate(rows vector.Selection, groups []int32) error {
	for _, call := range a.calls {
		if err := call.Add(rows, groups); err != nil {
			return err
		}
	}
	isFull, err := a.input.Area.IsFull(a.size())
	if isFull {
		for _, call := range a.calls {
			call.StopGrowing()
		}
	}
	return cmp.Or(err, a.run.Interrupted())
}

func (a *aggregate) Next(want int) vector.Batch { return a.output.Fill(want, a.nextGroup) }

func (a *aggregate) nextGroup() ([]types.Value, bool, error) {
	for a.next == a.groups.Count {
		if ok, err := a.input.Advance(); !ok || err != nil {
			return nil, false, err
		}
		if err := a.groupPartition(); err != nil {
			return nil, false, err
		}
	}
	group := a.groups.Row(a.next)
	row := append(a.row, group...)
	for _, call := range a.calls {
		if call.ReadsKeys() {
			a.groups.Pin(group)
		}
		result, err := call.Result(a.next)
		if err != nil {
			return nil, false, err
		}
		row = append(row, result)
	}
	for _, call := range a.node.Groupings {
		var bits int64
		for _, key := range call.Keys {
			bits <<= 1
			if a.node.Sets != nil && !slices.Contains(a.node.Sets[group[len(group)-1].Int()], key) {
				bits |= 1
			}
		}
		row = append(row, types.Int(bits))
	}
	a.next++
	return row, true, nil
}

func (a *aggregate) Counters() []string {
	written := a.input.File.Written()
	for _, call := range a.calls {
		written += call.Spilled()
	}
	return explain.DiskUsage(written)
}

// setExpander repeats each batch for every grouping set, with NULL for the keys outside the set.
type setExpander struct {
	input execution.Operator
	sets  [][]int
	keys  []*vector.Vector
	all   vector.Pins
	set   vector.Cell
	batch vector.Batch
	next  int
}

func (e *setExpander) Open() error {
	e.next = len(e.sets)
	return e.input.Open()
}

func (e *setExpander) Next(want int) vector.Batch {
	e.all.Unpin()
	if e.next == len(e.sets) {
		e.batch, e.next = e.input.Next(want), 0
		if e.batch.IsLast() {
			return vector.Failed(e.batch.Err)
		}
		e.all.Remember()
	}
	for i, key := range e.keys {
		if !slices.Contains(e.sets[e.next], i) {
			*key = vector.Null
		}
	}
	e.set.Set(types.Int(int64(e.next)))
	e.next++
	return e.batch
}
