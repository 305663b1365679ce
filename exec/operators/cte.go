package operators

import (
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// cteBuffer holds the rows of a WITH query, which are computed as its readers get to them.
type cteBuffer struct {
	// source is nil for the working table of a recursive query.
	source           Operator
	outside          *watch
	writes           bool
	columns          *layout
	rows             *spool
	opened, complete bool
	// generation changes whenever the rows do, for the caches that depend on them.
	generation types.Value
}

func (b *Builder) addCTE(cte *plan.CTE, buffer *cteBuffer) {
	if b.ctes == nil {
		b.ctes = map[*plan.CTE]*cteBuffer{}
	}
	b.ctes[cte] = buffer
}

func (c *cteBuffer) invalidate() { c.generation = types.Int(c.generation.Int() + 1) }

// load puts row i in the buffer's columns, and reports whether there is one.
func (c *cteBuffer) load(i int) (bool, error) {
	if i < c.rows.len() {
		return true, c.rows.restore(i)
	}
	if c.complete {
		return false, nil
	}
	if !c.opened {
		c.opened = true
		if err := c.source.Open(); err != nil {
			return false, err
		}
	}
	ok, err := c.source.Next()
	if c.complete = !ok; !ok || err != nil {
		return false, err
	}
	return true, c.rows.save()
}

type with struct {
	input   Operator
	buffers []*cteBuffer
}

func (b *Builder) with(node *plan.With, need plan.ColumnSet) Operator {
	w := &with{}
	for _, cte := range node.CTEs {
		columns := make([]*plan.Column, len(cte.Values))
		for i, value := range cte.Values {
			columns[i] = scratchColumn(value.Type())
		}
		restore := b.labelNext("CTE " + cte.Name)
		buffer := &cteBuffer{source: b.branch(cte.Branch, columns), writes: cte.Writes, columns: b.layout(columns)}
		restore()
		whole := &plan.Distinct{Input: cte.Input, Keys: cte.Values}
		buffer.rows, buffer.outside = b.spool(buffer.columns), b.watch(whole, plan.FreeInNode(whole))
		b.addCTE(cte, buffer)
		w.buffers = append(w.buffers, buffer)
	}
	w.input = b.Build(node.Input, need)
	return w
}

func (w *with) Open() error {
	for _, buffer := range w.buffers {
		if buffer.outside.changed() {
			buffer.rows.reset()
			buffer.opened, buffer.complete = false, false
			buffer.invalidate()
		}
	}
	return w.input.Open()
}

func (w *with) Next() (bool, error) {
	if ok, err := w.input.Next(); ok || err != nil {
		return ok, err
	}
	for _, buffer := range w.buffers {
		for buffer.writes && !buffer.complete {
			if _, err := buffer.load(buffer.rows.len()); err != nil {
				return false, err
			}
		}
	}
	return false, nil
}

type cteScan struct {
	builder  *Builder
	buffer   *cteBuffer
	slots    []*types.Value
	ordinals []int
	next     int
}

func (b *Builder) cteScan(node *plan.CTEScan) Operator {
	if b.ctes[node.CTE] == nil {
		b.Fail(sqlerr.New(sqlerr.InternalError, `WITH query "%s" is read outside its scope`, node.CTE.Name))
	}
	return &cteScan{builder: b, buffer: b.ctes[node.CTE], slots: b.Slots(node.Cols), ordinals: node.Ordinals}
}

func (s *cteScan) Open() error {
	s.next = 0
	return nil
}

func (s *cteScan) Next() (bool, error) {
	if ok, err := s.buffer.load(s.next); !ok || err != nil {
		return false, err
	}
	for i, slot := range s.slots {
		*slot = *s.buffer.columns.slots[s.ordinals[i]]
	}
	s.next++
	return true, s.builder.Tick()
}

// recursive yields rows as it finds them, so that a LIMIT can end an endless recursion.
type recursive struct {
	start, step, current Operator
	columns              *layout
	work                 *cteBuffer
	// found collects the rows of this round, which the next one reads through work.
	found    *spool
	key      *keyEncoder
	seen     keyTable
	seenHold memory.Hold
}

func (b *Builder) recursive(node *plan.Recursive) Operator {
	workColumns := make([]*plan.Column, len(node.Cols))
	for i, column := range node.Cols {
		workColumns[i] = scratchColumn(column.Typ)
	}
	work := &cteBuffer{columns: b.layout(workColumns), complete: true}
	work.rows = b.spool(work.columns)
	b.addCTE(node.Work, work)
	r := &recursive{
		start: b.branch(node.Start, node.Cols), step: b.branch(node.Step, node.Cols),
		columns: b.layout(node.Cols), work: work, found: b.spool(work.columns), seenHold: b.memory.NewHold(),
	}
	if node.Distinct {
		r.key = b.keyEncoder(columnExprs(node.Cols))
	}
	return r
}

func (r *recursive) Open() error {
	r.found.reset()
	r.seen.reset()
	r.current = r.start
	return r.start.Open()
}

func (r *recursive) Next() (bool, error) {
	for {
		ok, err := r.current.Next()
		if err != nil || !ok && r.found.len() == 0 {
			return false, err
		}
		if !ok {
			r.work.rows, r.found, r.current = r.found, r.work.rows, r.step
			r.found.reset()
			r.work.invalidate()
			if err := r.step.Open(); err != nil {
				return false, err
			}
			continue
		}
		if r.key != nil {
			if err := r.key.encode(); err != nil {
				return false, err
			}
			if _, added := r.seen.add(r.key.key, hashKey(r.key.key)); !added {
				continue
			}
			if err := r.seenHold.Cover(r.seen.size()); err != nil {
				return false, err
			}
		}
		for i, slot := range r.work.columns.slots {
			*slot = *r.columns.slots[i]
		}
		return true, r.found.save()
	}
}
