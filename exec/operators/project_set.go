package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// projectSet runs calls side by side for each row of its input, and pads the shorter with NULLs.
type projectSet struct {
	run   *execution.State
	input execution.RowReader
	calls []setCall
	// row has the calls' columns, and then the row's number.
	row   []types.Value
	count int64
	// inRow is set while the calls may have more for the input's current row.
	inRow bool

	inputOutput, callOutput execution.Output
	// inputRows has the input's position for each row of callOutput.
	inputRows []int32
}

func (b *Builder) projectSet(node *plan.ProjectSet, need plan.ColumnSet) execution.Operator {
	if batched := b.unnestDocuments(node, need); batched != nil {
		return batched
	}
	p := &projectSet{run: &b.State, input: b.NewRowReader(b.buildInput(node, need)), inputOutput: b.NewOutput(execution.Needed(node.Input, need))}
	var columns []*plan.Column
	for _, call := range node.Calls {
		start := b.pathSet(call.Call)
		if start == nil {
			start = b.CompileSet(call)
		}
		p.calls, columns = append(p.calls, setCall{SetCall: call, start: start}), append(columns, call.Cols...)
	}
	if node.Ordinality != nil {
		columns = append(columns, node.Ordinality)
	}
	p.row, p.callOutput = make([]types.Value, len(columns)+1), b.NewOutput(columns)
	return p
}

type setCall struct {
	plan.SetCall
	start func() (builtin.Rows, error)
	rows  builtin.Rows
}

func (p *projectSet) Open() error {
	p.inRow = false
	return p.input.Open()
}

func (p *projectSet) Next(want int) vector.Batch {
	p.inputOutput.Begin()
	p.callOutput.Begin()
	p.inputRows = p.inputRows[:0]
	err := p.collect(want)
	p.input.Unpin()
	p.inputOutput.Gather(p.inputRows)
	p.inputOutput.Publish(nil)
	return p.callOutput.Publish(err)
}

// collect adds the calls' rows to the output, within one batch of the input.
func (p *projectSet) collect(want int) (err error) {
	if p.inRow {
		p.input.Pin(p.input.Row)
	}
	for !p.callOutput.IsFull(want) {
		if !p.inRow {
			if p.callOutput.Len() > 0 && p.input.EndsBatch() {
				return nil
			}
			if ok, err := p.startCalls(); !ok || err != nil {
				return err
			}
		}
		if p.inRow, err = p.nextRow(); err != nil {
			return err
		}
		if p.inRow {
			p.callOutput.AddRow(p.row)
			p.inputRows = append(p.inputRows, p.input.Row)
		}
	}
	return nil
}

// startCalls moves to the input's next row, and reports whether there is one.
func (p *projectSet) startCalls() (ok bool, err error) {
	ok, err = p.input.Next()
	for i := 0; ok && err == nil && i < len(p.calls); i++ {
		p.calls[i].rows, err = p.calls[i].start()
	}
	p.count = 0
	return ok, err
}

// nextRow fills row, and reports whether any call had a value for it.
func (p *projectSet) nextRow() (found bool, _ error) {
	rest := p.row
	for i := range p.calls {
		width := len(p.calls[i].Cols)
		ok, err := p.calls[i].next(rest[:width])
		if err != nil {
			return false, err
		}
		found, rest = found || ok, rest[width:]
	}
	p.count++
	rest[0] = types.Int(p.count)
	return found, p.run.Tick()
}

// next fills the call's columns with its next value, or with NULLs once it has no more.
func (c *setCall) next(values []types.Value) (ok bool, err error) {
	var v types.Value
	if c.rows != nil {
		v, ok, err = c.rows()
		if !ok || err != nil {
			c.rows, v = nil, types.Null
		}
	}
	switch {
	case !c.Expand:
		values[0] = v
	case v.IsNull():
		clear(values)
	default:
		record := v.Record()
		if len(record.Fields) != len(c.Cols) {
			return false, expr.ErrRecordMismatch()
		}
		for i, column := range c.Cols {
			if record.Types[i] != column.Typ {
				return false, expr.ErrRecordMismatch()
			}
			if values[i], err = column.Typ.ApplyTypmod(record.Fields[i], column.Typmod, types.AsAssigned); err != nil {
				return false, err
			}
		}
	}
	return ok, err
}
