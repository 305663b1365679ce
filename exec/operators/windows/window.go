package windows

import (
	"bytes"
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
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
	layout           *buffer.Layout
	rows             *buffer.Spool
	// rest is what the input has given of later partitions.
	rest                  vector.Batch
	partitionKey, peerKey []byte
	isInputDone           bool
	output                execution.Output
	outputRow             []types.Value

	// peers has the first row of each group of peers, and then the number of rows.
	peers     []int
	peersHold memory.Hold
	// row is the current row, and group is its group.
	row, group int
}

// windowCall keeps what it reads of each row in a spool of its own, as it reads rows out of turn.
type windowCall struct {
	*plan.WindowCall
	call *builtin.Call
	// layout has the arguments, then the filter if there is one, and then what the bounds read.
	layout *buffer.Layout
	stored *buffer.Spool
	values []types.Value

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

// NewOperator returns the operator of a node. Of its input's columns, it passes on those kept, and may read those given.
func NewOperator(compiler *expr.Compiler, node *plan.Window, input execution.Operator, given, kept []*plan.Column) execution.Operator {
	computed := expr.Operands{Given: given}
	w := &window{
		run: &compiler.State, partition: compiler.GroupEncoder(computed.Columns(node.Partition)), order: compiler.SortEncoder(computed.SortKeys(node.Order, nil)),
		layout: buffer.NewLayout(&compiler.State, kept), peersHold: compiler.Memory.NewHold(),
	}
	outputs := slices.Clip(w.layout.Columns)
	if !slices.ContainsFunc(node.Calls, needsPeers) {
		w.order = compiler.SortEncoder(nil)
	}
	for _, call := range node.Calls {
		w.calls, outputs = append(w.calls, newWindowCall(compiler, node, call, &computed)), append(outputs, call.Column)
	}
	w.input, w.rows = compiler.Project(input, computed.Items), buffer.NewSpool(&compiler.State, w.layout)
	w.output, w.outputRow = compiler.NewOutput(outputs), make([]types.Value, len(outputs))
	return w
}

// needsPeers reports whether a call may depend on which rows tie in the order.
func needsPeers(call *plan.WindowCall) bool {
	return call.Func.Aggregate != nil || !slices.Contains([]string{"row_number", "ntile", "lag", "lead"}, call.Func.Name)
}

func newWindowCall(compiler *expr.Compiler, node *plan.Window, spec *plan.WindowCall, computed *expr.Operands) *windowCall {
	c := &windowCall{WindowCall: spec}
	c.call, c.stateHold = compiler.NewCall(expr.TypesOf(spec.Args), spec.Column.Typ), compiler.Memory.NewHold()
	var filter *plan.Column
	var columns []*plan.Column
	if spec.Filter != nil {
		filter = computed.Column(spec.Filter)
	}
	for _, arg := range spec.Args {
		columns = append(columns, computed.Filtered(arg, filter))
	}
	if filter != nil {
		columns = append(columns, filter)
	}
	bound := func(spec plan.Bound) frameBound {
		bound := frameBound{Bound: spec, offsetEval: compiler.CompileOptional(spec.Offset)}
		if spec.Key != nil {
			bound.order, bound.key, bound.edge = node.Order[0], len(columns), len(columns)+1
			columns = append(columns, computed.Column(spec.Key), computed.Column(spec.Edge))
		}
		return bound
	}
	c.start, c.end = bound(spec.Frame.Start), bound(spec.Frame.End)
	c.end.isEnd = true
	c.layout = buffer.NewLayout(&compiler.State, columns)
	c.stored = buffer.NewSpool(&compiler.State, c.layout)
	return c
}

func (w *window) Open() error {
	w.rest, w.isInputDone, w.row = vector.Batch{}, false, -1
	w.rows.Reset()
	w.output.Restart()
	for _, c := range w.calls {
		for _, bound := range []*frameBound{&c.start, &c.end} {
			if err := bound.evalOffset(w.run.Env); err != nil {
				return err
			}
		}
	}
	return w.input.Open()
}

func (w *window) Next(want int) vector.Batch { return w.output.Fill(want, w.nextRow) }

func (w *window) nextRow() (_ []types.Value, ok bool, err error) {
	w.row++
	if w.row == w.rows.Len() {
		if err := w.loadPartition(); err != nil || w.rows.Len() == 0 {
			return nil, false, err
		}
	}
	if w.row == w.peers[w.group+1] {
		w.group++
	}
	for i, c := range w.calls {
		if w.outputRow[len(w.layout.Columns)+i], err = w.compute(c); err != nil {
			return nil, false, err
		}
	}
	row, err := w.rows.Row(w.row)
	copy(w.outputRow, row)
	return w.outputRow, true, err
}

func (w *window) loadPartition() error {
	w.rows.Reset()
	w.peers, w.row, w.group = w.peers[:0], 0, 0
	for _, c := range w.calls {
		c.stored.Reset()
		c.state, c.start.position, c.end.position = nil, 0, 0
	}
	for ; w.hasInput(); w.rest.Rows = w.rest.Rows[1:] {
		row := w.rest.Rows[0]
		if err := w.partition.Encode(row); err != nil {
			return err
		}
		if w.rows.Len() == 0 {
			w.partitionKey = append(w.partitionKey[:0], w.partition.Bytes...)
		} else if !bytes.Equal(w.partition.Bytes, w.partitionKey) {
			break
		}
		if err := cmp.Or(w.addRow(row), w.run.Tick()); err != nil {
			return err
		}
	}
	w.peers = append(w.peers, w.rows.Len())
	if len(w.rest.Rows) > 0 {
		return nil
	}
	return w.rest.Err
}

// hasInput reads a batch if the last is used up, and reports whether rest has a row.
func (w *window) hasInput() bool {
	if len(w.rest.Rows) == 0 && !w.isInputDone {
		w.rest = w.input.Next(w.run.BatchRows())
		w.isInputDone = w.rest.IsLast()
	}
	return len(w.rest.Rows) > 0
}

func (w *window) addRow(row int32) error {
	if err := w.order.Encode(row); err != nil {
		return err
	}
	if len(w.peers) == 0 || !bytes.Equal(w.order.Bytes, w.peerKey) {
		w.peers, w.peerKey = append(w.peers, w.rows.Len()), append(w.peerKey[:0], w.order.Bytes...)
		if err := w.peersHold.Cover(8 * cap(w.peers)); err != nil {
			return err
		}
	}
	for _, c := range w.calls {
		if len(c.layout.Columns) == 0 {
			continue
		}
		if err := c.stored.Add(c.layout.Read(row)); err != nil {
			return err
		}
	}
	return w.rows.Add(w.layout.Read(row))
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

// argument returns what a row of the partition has in a column of the call's layout.
func (c *windowCall) argument(row, index int) (types.Value, error) {
	values, err := c.stored.Row(row)
	if err != nil {
		return types.Null, err
	}
	return values[index], nil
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
	if len(c.Args) > 1 {
		v, err := c.argument(w.row, 1)
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		distance = int(v.Int())
	}
	if row := w.row + direction*distance; row >= 0 && row < w.rows.Len() {
		return c.argument(row, 0)
	}
	if len(c.Args) > 2 {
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
