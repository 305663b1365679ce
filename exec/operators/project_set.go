package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// projectSet joins each row of its input to the rows of some calls.
func (b *Builder) projectSet(node *plan.ProjectSet, need plan.ColumnSet) execution.Operator {
	if batched := b.unnestDocuments(node, need); batched != nil {
		return batched
	}
	inputNeed := withReads(need, node)
	input := b.Build(node.Input, inputNeed)
	s := &setCalls{}
	var columns []*plan.Column
	for _, call := range node.Calls {
		start := b.pathSet(call.Call)
		if start == nil {
			start = b.CompileSet(call)
		}
		s.calls, columns = append(s.calls, setCall{SetCall: call, start: start}), append(columns, call.Cols...)
	}
	if node.Ordinality != nil {
		columns = append(columns, node.Ordinality)
	}
	s.row, s.output = make([]types.Value, len(columns)+1), b.NewOutput(columns)
	return &nestedLoop{
		run: &b.State, kind: plan.InnerJoin, left: b.NewRowReader(input, execution.Needed(node.Input, inputNeed)), right: s,
		leftOutput: b.NewOutput(execution.Needed(node.Input, need)), rightOutput: b.NewOutput(columns),
	}
}

// setCalls runs calls side by side for the current row, and pads the shorter with NULLs.
type setCalls struct {
	calls  []setCall
	output execution.Output
	// row has the calls' columns, and then the row's number.
	row   []types.Value
	count int64
}

type setCall struct {
	plan.SetCall
	start func() (builtin.Rows, error)
	rows  builtin.Rows
}

func (s *setCalls) Open() (err error) {
	s.count = 0
	s.output.Restart()
	for i := range s.calls {
		if s.calls[i].rows, err = s.calls[i].start(); err != nil {
			return err
		}
	}
	return nil
}

func (s *setCalls) Next(want int) vector.Batch { return s.output.Fill(want, s.nextRow) }

func (s *setCalls) nextRow() (_ []types.Value, found bool, _ error) {
	rest := s.row
	for i := range s.calls {
		width := len(s.calls[i].Cols)
		ok, err := s.calls[i].next(rest[:width])
		if err != nil {
			return nil, false, err
		}
		found, rest = found || ok, rest[width:]
	}
	s.count++
	rest[0] = types.Int(s.count)
	return s.row, found, nil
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
