package operators

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/rows"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type scan struct {
	builder *Builder
	node    *plan.Scan
	cursor  rows.Cursor
	output  execution.Output
	// row has the columns, and then the row's id.
	row []types.Value

	equal               []expr.Eval
	anyOf, lower, upper expr.Eval
	address             expr.Eval
	selection           rows.Selection
	// alternatives are the values of Range.AnyOf that are still to be looked up.
	alternatives []types.Value
	selected     bool
}

func (b *Builder) scan(node *plan.Scan) execution.Operator {
	column := b.offeredColumn
	if column == nil || column.node != node {
		return b.scanOfRows(node)
	}
	column.rows = b.scanOfRows(node)
	b.offeredColumn = nil
	if b.trace != nil {
		b.trace.AddNote(column.explain)
	}
	return column
}

func (b *Builder) scanOfRows(node *plan.Scan) execution.Operator {
	s := &scan{builder: b, node: node, output: b.NewOutput(node.Columns()), row: make([]types.Value, len(node.Cols)+1)}
	if b.trace != nil {
		b.tracedScans = append(b.tracedScans, node)
	}
	s.address = b.CompileOptional(node.Address)
	if r := node.Range; r != nil {
		s.equal, s.anyOf = b.CompileAll(r.Equal), b.CompileOptional(r.AnyOf)
		s.lower, s.upper = b.CompileOptional(r.Lower), b.CompileOptional(r.Upper)
		s.selection = rows.Selection{
			Index: r.Index, KeyTypes: r.KeyTypes, Equal: make([]types.Value, len(r.Equal)),
			LowerOpen: r.LowerOpen, UpperOpen: r.UpperOpen, Backward: r.Backward, MovesNulls: r.MovesNulls,
		}
		if r.AnyOf != nil {
			s.selection.Equal = append(s.selection.Equal, types.Null)
		}
	}
	// The aggregate above a portion does not depend on order.
	if node.Order != nil && b.portion == nil {
		return b.orderedScan(s)
	}
	if len(node.Documents) > 0 && node.Address == nil {
		return b.documentScan(s)
	}
	return s.narrowedToPortion()
}

func (s *scan) openCursor() (err error) {
	if s.cursor == nil {
		if s.cursor, err = s.builder.ctx.Tables.OpenTable(s.node.Table, s.node.Ordinals); err != nil {
			return err
		}
		s.builder.OnClose(s.cursor.Close)
	}
	return nil
}

func (s *scan) Open() (err error) {
	if err := s.openCursor(); err != nil {
		return err
	}
	s.selected, s.alternatives = false, nil
	s.output.Restart()
	if s.address != nil {
		return s.selectAddressed()
	}
	if hasNull, err := expr.EvalInto(s.selection.Equal, s.equal); hasNull || err != nil {
		return err
	}
	if s.anyOf != nil {
		return s.listAlternatives()
	}
	if s.lower != nil {
		if s.selection.Lower, err = s.lower(); err != nil || s.selection.Lower.IsNull() {
			return err
		}
	}
	if s.upper != nil {
		if s.selection.Upper, err = s.upper(); err != nil || s.selection.Upper.IsNull() {
			return err
		}
	}
	s.selected = true
	return s.cursor.Select(s.selection)
}

func (s *scan) selectAddressed() error {
	address, err := s.address()
	id, ok := address.AddressedRow()
	s.selected = ok && err == nil
	if !s.selected {
		return err
	}
	return s.cursor.Select(rows.Selection{ByID: true, RowIDs: []uint64{id}})
}

func (s *scan) listAlternatives() error {
	v, err := s.anyOf()
	if err != nil || v.IsNull() {
		return err
	}
	compare := s.node.Range.AnyOf.Type().Elem.Compare
	values := slices.DeleteFunc(slices.Clone(v.Array().Values), types.Value.IsNull)
	slices.SortFunc(values, compare)
	s.alternatives = slices.CompactFunc(values, func(a, b types.Value) bool { return compare(a, b) == 0 })
	return nil
}

func (s *scan) Next(want int) vector.Batch { return s.output.Fill(want, s.nextRow) }

func (s *scan) nextRow() ([]types.Value, bool, error) {
	for {
		if s.selected {
			id, ok, err := s.cursor.Next(s.row[:len(s.node.Cols)])
			if ok || err != nil {
				s.row[len(s.node.Cols)] = types.Int(int64(id))
				return s.row, ok, err
			}
		}
		if len(s.alternatives) == 0 {
			return nil, false, nil
		}
		s.selection.Equal[len(s.equal)], s.alternatives, s.selected = s.alternatives[0], s.alternatives[1:], true
		if err := cmp.Or(s.cursor.Select(s.selection), s.builder.Tick()); err != nil {
			return nil, false, err
		}
	}
}

type values struct {
	node *plan.Values
	// evals has an entry for each cell, row by row; it is nil for a constant.
	evals  []expr.Eval
	output execution.Output
	row    []types.Value
	next   int
}

// oneRow is the input of a query without FROM, and of every function in a FROM list.
type oneRow struct{ isRead bool }

func (o *oneRow) Open() error {
	o.isRead = false
	return nil
}

func (o *oneRow) Next(int) vector.Batch {
	if o.isRead {
		return vector.Batch{}
	}
	o.isRead = true
	return vector.Batch{Rows: vector.First(1)}
}

func (b *Builder) values(node *plan.Values) execution.Operator {
	if len(node.Cols) == 0 && len(node.Rows) == 1 {
		return &oneRow{}
	}
	v := &values{node: node, output: b.NewOutput(node.Cols), row: make([]types.Value, len(node.Cols)), evals: make([]expr.Eval, len(node.Rows)*len(node.Cols))}
	for i, row := range node.Rows {
		for j, cell := range row {
			if _, constant := cell.(*plan.Const); !constant {
				v.evals[i*len(row)+j] = b.Compile(cell)
			}
		}
	}
	return v
}

func (v *values) Open() error {
	v.next = 0
	v.output.Restart()
	return nil
}

func (v *values) Next(want int) vector.Batch { return v.output.Fill(want, v.nextRow) }

func (v *values) nextRow() (_ []types.Value, ok bool, err error) {
	if v.next == len(v.node.Rows) {
		return nil, false, nil
	}
	for j := range v.row {
		if eval := v.evals[v.next*len(v.row)+j]; eval == nil {
			v.row[j] = v.node.Rows[v.next][j].(*plan.Const).Value
		} else if v.row[j], err = eval(); err != nil {
			return nil, false, err
		}
	}
	v.next++
	return v.row, true, nil
}
