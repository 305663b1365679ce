package operators

import (
	"bytes"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// window buffers one partition at a time, and computes each call as its rows are read.
type window struct {
	run              *execution.State
	input            execution.Operator
	partition, order *expr.KeyEncoder
	calls            []*windowCall
	rows             *buffer.Spool
	// lookahead is the first row of the next partition, with all that the input wrote for it.
	lookahead               buffer.Slab
	partitionKey, peerKey   []byte
	started, inputExhausted bool

	// peers has the first row of each group of peers, and then the number of rows.
	peers     []int
	peersHold memory.Hold
	// row is the current row, and group is its group.
	row, group int
}

// windowCall keeps what it reads of each row in a spool of its own, as it reads rows out of turn.
type windowCall struct {
	*plan.WindowCall
	slot   *types.Value
	call   *builtin.Call
	inputs expr.Assignments
	stored *buffer.Spool
	args   []*types.Value
	values []types.Value
	filter *types.Value

	start, end frameBound
	// state has been added the rows from stateStart up to stateEnd, and gave result.
	state                builtin.Accumulator
	stateStart, stateEnd int
	// stateRows counts those among them that were not skipped.
	stateRows int
	result    types.Value
	// stateHold is the charge for state.
	stateHold memory.Hold
}

func (b *Builder) window(node *plan.Window, need plan.ColumnSet) execution.Operator {
	inputNeed := withReads(need, node)
	w := &window{
		run: &b.State, input: b.Build(node.Input, inputNeed), partition: b.GroupEncoder(node.Partition), order: b.SortEncoder(node.Order),
		peersHold: b.Memory.NewHold(),
		rows:      buffer.NewSpool(&b.State, buffer.NeededLayout(&b.State, node.Input, need)), lookahead: buffer.Slab{Layout: buffer.NeededLayout(&b.State, node.Input, inputNeed)},
	}
	for _, call := range node.Calls {
		w.calls = append(w.calls, b.windowCall(node, call))
	}
	return w
}

func (b *Builder) windowCall(node *plan.Window, spec *plan.WindowCall) *windowCall {
	c := &windowCall{WindowCall: spec, slot: b.Slot(spec.Column), values: make([]types.Value, len(spec.Args))}
	c.call, c.stateHold = b.NewCall(expr.TypesOf(spec.Args), spec.Column.Typ), b.Memory.NewHold()
	var items []plan.Assignment
	var columns []*plan.Column
	store := func(e plan.Expr) *types.Value {
		if e == nil {
			return nil
		}
		column := scratchColumn(e.Type())
		if spec.Filter != nil && e != spec.Filter && len(items) <= len(spec.Args) {
			// The arguments of a row that the filter refuses are not evaluated.
			e = &plan.Special{Kind: plan.Case, Typ: e.Type(), Args: []plan.Expr{columns[0], e, plan.NewConst(e.Type(), types.Null)}}
		}
		items, columns = append(items, plan.Assignment{Column: column, Expr: e}), append(columns, column)
		return b.Slot(column)
	}
	c.filter = store(spec.Filter)
	for _, arg := range spec.Args {
		c.args = append(c.args, store(arg))
	}
	bound := func(spec plan.Bound, isEnd bool) frameBound {
		bound := frameBound{Bound: spec, isEnd: isEnd, offsetEval: b.CompileOptional(spec.Offset), key: store(spec.Key), edge: store(spec.Edge)}
		if spec.Key != nil {
			bound.order = node.Order[0]
		}
		return bound
	}
	c.start, c.end = bound(spec.Frame.Start, false), bound(spec.Frame.End, true)
	c.inputs, c.stored = b.CompileAssignments(items), buffer.NewSpool(&b.State, buffer.NewLayout(&b.State, columns))
	return c
}

func (w *window) Open() error {
	w.started, w.inputExhausted, w.row = false, false, -1
	w.rows.Reset()
	for _, c := range w.calls {
		for _, bound := range []*frameBound{&c.start, &c.end} {
			if err := bound.evalOffset(w.run.Env); err != nil {
				return err
			}
		}
	}
	return w.input.Open()
}

func (w *window) Next() (_ bool, err error) {
	w.row++
	if w.row == w.rows.Len() {
		if err := w.loadPartition(); err != nil || w.rows.Len() == 0 {
			return false, err
		}
	}
	if w.row == w.peers[w.group+1] {
		w.group++
	}
	for _, c := range w.calls {
		if *c.slot, err = w.compute(c); err != nil {
			return false, err
		}
	}
	if err := w.rows.Restore(w.row); err != nil {
		return false, err
	}
	return true, w.run.Tick()
}

func (w *window) loadPartition() error {
	w.rows.Reset()
	w.peers, w.row, w.group = w.peers[:0], 0, 0
	for _, c := range w.calls {
		c.stored.Reset()
		c.state, c.start.position, c.end.position = nil, 0, 0
	}
	if w.started && !w.inputExhausted {
		w.lookahead.Restore(0)
		if err := w.addRow(); err != nil {
			return err
		}
	}
	for !w.inputExhausted {
		ok, err := w.input.Next()
		w.inputExhausted = !ok
		if ok && err == nil {
			err = w.partition.Encode()
		}
		if err != nil {
			return err
		}
		if !ok {
			break
		}
		if !bytes.Equal(w.partition.Bytes, w.partitionKey) {
			w.partitionKey = append(w.partitionKey[:0], w.partition.Bytes...)
			if w.started {
				w.lookahead.Reset()
				w.lookahead.Save()
				break
			}
		}
		w.started = true
		if err := w.addRow(); err != nil {
			return err
		}
	}
	w.peers = append(w.peers, w.rows.Len())
	return nil
}

func (w *window) addRow() error {
	if err := w.order.Encode(); err != nil {
		return err
	}
	if len(w.peers) == 0 || !bytes.Equal(w.order.Bytes, w.peerKey) {
		w.peers, w.peerKey = append(w.peers, w.rows.Len()), append(w.peerKey[:0], w.order.Bytes...)
		if err := w.peersHold.Cover(8 * cap(w.peers)); err != nil {
			return err
		}
	}
	for _, c := range w.calls {
		if err := c.inputs.Run(); err != nil {
			return err
		}
		if err := c.stored.Save(); err != nil {
			return err
		}
	}
	return w.rows.Save()
}

func (w *window) compute(c *windowCall) (types.Value, error) {
	if c.Func.Aggregate != nil {
		return w.aggregateFrame(c)
	}
	count, first, after := w.rows.Len(), w.peers[w.group], w.peers[w.group+1]
	switch c.Func.Name {
	case "row_number":
		return types.Int(int64(w.row + 1)), nil
	case "rank":
		return types.Int(int64(first + 1)), nil
	case "dense_rank":
		return types.Int(int64(w.group + 1)), nil
	case "percent_rank":
		return types.Float(float64(first) / float64(max(count-1, 1))), nil
	case "cume_dist":
		return types.Float(float64(after) / float64(count)), nil
	case "ntile":
		return w.ntile(c)
	case "lag":
		return w.neighbour(c, -1)
	case "lead":
		return w.neighbour(c, 1)
	case "first_value", "last_value", "nth_value":
		return w.frameValue(c)
	}
	return types.Null, sqlerr.Unsupported("window function %s", c.Func.Name)
}

// argument returns an argument's value for a row of the partition.
func (c *windowCall) argument(row, index int) (types.Value, error) {
	err := c.stored.Restore(row)
	return *c.args[index], err
}

func (w *window) ntile(c *windowCall) (types.Value, error) {
	v, err := c.argument(0, 0)
	if err != nil || v.IsNull() {
		return types.Null, err
	}
	buckets := int(v.Int())
	if buckets <= 0 {
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForNtile, "argument of ntile must be greater than zero")
	}
	// The first buckets take one row more each.
	size, larger := w.rows.Len()/buckets, w.rows.Len()%buckets
	if w.row < larger*(size+1) {
		return types.Int(int64(w.row/(size+1) + 1)), nil
	}
	return types.Int(int64((w.row-larger)/size + 1)), nil
}

func (w *window) neighbour(c *windowCall, direction int) (types.Value, error) {
	distance := 1
	if len(c.args) > 1 {
		v, err := c.argument(w.row, 1)
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		distance = int(v.Int())
	}
	if row := w.row + direction*distance; row >= 0 && row < w.rows.Len() {
		return c.argument(row, 0)
	}
	if len(c.args) > 2 {
		return c.argument(w.row, 2)
	}
	return types.Null, nil
}

func (w *window) frameValue(c *windowCall) (types.Value, error) {
	spans, err := w.frame(c)
	if err != nil {
		return types.Null, err
	}
	skip := 0
	switch c.Func.Name {
	case "last_value":
		skip = spans[0].len() + spans[1].len() + spans[2].len() - 1
	case "nth_value":
		n, err := c.argument(w.row, 1)
		if err != nil || n.IsNull() {
			return types.Null, err
		}
		skip = int(n.Int()) - 1
		if skip < 0 {
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForNthValue, "argument of nth_value must be greater than zero")
		}
	}
	for _, span := range spans {
		if skip >= 0 && skip < span.len() {
			return c.argument(span.start+skip, 0)
		}
		skip -= span.len()
	}
	return types.Null, nil
}

func (w *window) Counters() []string { return explain.DiskUsage(w.rows.File.Written()) }
