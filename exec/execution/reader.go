package execution

import (
	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// RowReader reads an operator a row at a time, and pins each. It asks for ever larger
// batches, so a caller that stops early has paid for few rows.
type RowReader struct {
	vector.Pins
	// Row is the current row's position in its batch.
	Row int32

	run   *State
	input Operator
	rest  vector.Batch
	want  int
}

// NewRowReader returns a reader that pins some of input's columns.
func (s *State) NewRowReader(input Operator, columns []*plan.Column) RowReader {
	return RowReader{Pins: vector.NewPins(s.Vectors(columns)), run: s, input: input}
}

// Open starts the rows.
func (r *RowReader) Open() error {
	r.rest, r.want = vector.Batch{}, 1
	return r.input.Open()
}

// EndsBatch reports whether the current row is the last of its batch.
func (r *RowReader) EndsBatch() bool { return len(r.rest.Rows) == 0 }

// Next pins the next row, and reports whether there is one. After false, only Open may follow.
func (r *RowReader) Next() (bool, error) {
	if r.EndsBatch() && r.rest.Err == nil {
		r.Unpin()
		r.rest, r.want = r.input.Next(r.want), r.run.MoreThan(r.want)
		r.Remember()
	}
	if r.EndsBatch() {
		return false, r.rest.Err
	}
	r.Row, r.rest.Rows = r.rest.Rows[0], r.rest.Rows[1:]
	r.Pin(r.Row)
	err := r.run.Tick()
	return err == nil, err
}

// Needed returns those of a node's columns that are in need.
func Needed(node plan.Node, need plan.ColumnSet) (columns []*plan.Column) {
	all := node.Columns()
	for i, column := range all {
		if need[column] {
			if columns == nil {
				columns = make([]*plan.Column, 0, len(all)-i)
			}
			columns = append(columns, column)
		}
	}
	return columns
}
