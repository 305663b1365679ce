package operators

import (
	"cmp"
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// cteBuffer holds the rows of a WITH query, which are computed as its readers get to them.
type cteBuffer struct {
	// source is nil for the working table of a recursive query.
	source  execution.Operator
	outside *watch
	writes  bool
	recording
	isOpen bool
	// generation changes whenever the rows do, for the caches that depend on them.
	generation vector.Cell
}

func (b *Builder) newCTEBuffer(layout *buffer.Layout) *cteBuffer {
	return &cteBuffer{recording: recording{rows: buffer.NewSpool(&b.State, layout)}, generation: vector.Cell{Column: new(vector.Null)}}
}

func (b *Builder) addCTE(cte *plan.CTE, cteRows *cteBuffer) {
	if b.ctes == nil {
		b.ctes = map[*plan.CTE]*cteBuffer{}
	}
	b.ctes[cte] = cteRows
}

func (c *cteBuffer) invalidate() { c.generation.Set(types.Int(c.generation.Column.At(0).Int() + 1)) }

// loadMore adds a batch to the rows. If there is none, it returns the error that ended them, or nil.
func (c *cteBuffer) loadMore(want int) error {
	if !c.isOpen && !c.isComplete {
		c.isOpen = true
		if err := c.source.Open(); err != nil {
			return err
		}
	}
	if batch := c.extend(c.source, want); len(batch.Rows) == 0 {
		return batch.Err
	}
	return nil
}

type with struct {
	input   execution.Operator
	buffers []*cteBuffer
}

func (b *Builder) with(node *plan.With, need plan.ColumnSet) execution.Operator {
	w := &with{}
	for _, cte := range node.CTEs {
		columns := make([]*plan.Column, len(cte.Values))
		for i, value := range cte.Values {
			columns[i] = expr.ScratchColumn(value.Type())
		}
		restore := b.trace.LabelNext("CTE " + cte.Name)
		cteRows := b.newCTEBuffer(buffer.NewLayout(&b.State, columns))
		cteRows.source, cteRows.writes = b.branch(cte.Branch, columns), cte.Writes
		restore()
		if cte.Writes {
			b.NoteEffects()
		}
		whole := &plan.Distinct{Input: cte.Input, Keys: cte.Values}
		cteRows.outside = b.watch(whole, plan.FreeInNode(whole))
		b.addCTE(cte, cteRows)
		w.buffers = append(w.buffers, cteRows)
	}
	w.input = b.Build(node.Input, need)
	return w
}

func (w *with) Open() error {
	for _, cteRows := range w.buffers {
		if cteRows.outside.changed() {
			cteRows.reset()
			cteRows.isOpen = false
			cteRows.invalidate()
		}
	}
	return w.input.Open()
}

func (w *with) Next(want int) vector.Batch {
	batch := w.input.Next(want)
	if len(batch.Rows) > 0 || batch.Err != nil {
		return batch
	}
	for _, cteRows := range w.buffers {
		for cteRows.writes && !cteRows.isComplete {
			if err := cmp.Or(cteRows.loadMore(want), cteRows.err); err != nil {
				return vector.Failed(err)
			}
		}
	}
	return batch
}

type cteScan struct {
	run      *execution.State
	buffer   *cteBuffer
	ordinals []int
	output   execution.Output
	row      []types.Value
	next     int
}

func (b *Builder) cteScan(node *plan.CTEScan) execution.Operator {
	if b.ctes[node.CTE] == nil {
		b.Fail(sqlerr.New(sqlerr.InternalError, `WITH query "%s" is read outside its scope`, node.CTE.Name))
	}
	return &cteScan{run: &b.State, buffer: b.ctes[node.CTE], ordinals: node.Ordinals, output: b.NewOutput(node.Cols), row: make([]types.Value, len(node.Cols))}
}

func (s *cteScan) Open() error {
	s.next = 0
	return nil
}

func (s *cteScan) Next(want int) vector.Batch {
	if s.next == s.buffer.rows.Len() {
		if err := s.buffer.loadMore(want); err != nil {
			return vector.Failed(err)
		}
	}
	inMemory := s.buffer.rows.InMemory()
	if s.next >= inMemory.Count {
		return s.output.Fill(min(want, s.buffer.rows.Len()-s.next), s.nextRow)
	}
	s.output.Begin()
	s.output.Extend(min(want, inMemory.Count-s.next))
	for column, ordinal := range s.ordinals {
		values := s.output.Values(column)
		for i := range values {
			values[i] = inMemory.Value(s.next+i, ordinal)
		}
	}
	s.next += s.output.Len()
	return s.output.Publish(s.run.Interrupted())
}

func (s *cteScan) nextRow() ([]types.Value, bool, error) {
	whole, err := s.buffer.rows.Row(s.next)
	if err != nil {
		return nil, false, err
	}
	for i, ordinal := range s.ordinals {
		s.row[i] = whole[ordinal]
	}
	s.next++
	return s.row, true, nil
}

// recursive yields rows as it finds them, so that a LIMIT can end an endless recursion.
type recursive struct {
	run                  *execution.State
	start, step, current execution.Operator
	work                 *cteBuffer
	// found collects the rows of this round, which the next one reads through work.
	found    *buffer.Spool
	key      *expr.KeyEncoder
	seen     keytable.Table
	seenHold memory.Hold
	sieve    sieve
}

func (b *Builder) recursive(node *plan.Recursive) execution.Operator {
	// The two spools change places, so they share a layout.
	layout := buffer.NewLayout(&b.State, node.Cols)
	work := b.newCTEBuffer(layout)
	work.isComplete = true
	b.addCTE(node.Work, work)
	r := &recursive{
		run: &b.State, start: b.branch(node.Start, node.Cols), step: b.branch(node.Step, node.Cols),
		work: work, found: buffer.NewSpool(&b.State, layout), seenHold: b.Memory.NewHold(),
	}
	if node.Distinct {
		r.key = b.GroupEncoder(node.Cols)
	}
	return r
}

func (r *recursive) Open() error {
	r.found.Reset()
	r.seen.Reset()
	r.current = r.start
	return r.start.Open()
}

func (r *recursive) Next(want int) vector.Batch {
	for {
		batch := nextKept(r.run, r.current, want, r.keepNew)
		if err := r.found.AddRows(batch.Rows); err != nil {
			return vector.Failed(err)
		}
		if len(batch.Rows) > 0 || batch.Err != nil || r.found.Len() == 0 {
			return batch
		}
		r.work.rows, r.found, r.current = r.found, r.work.rows, r.step
		r.found.Reset()
		r.work.invalidate()
		if err := r.step.Open(); err != nil {
			return vector.Failed(err)
		}
	}
}

func (r *recursive) keepNew(batch vector.Batch) vector.Batch {
	if r.key == nil {
		return batch
	}
	return r.sieve.narrow(r.run, batch, func(row int32) (bool, error) {
		if err := r.key.EncodeHashed(row); err != nil {
			return false, err
		}
		_, isNew := r.seen.Add(&r.key.Key)
		return isNew, r.seenHold.Cover(r.seen.Size())
	})
}
