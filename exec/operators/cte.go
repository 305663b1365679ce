package operators

import (
	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/internal/memory"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// cteBuffer holds the rows of a WITH query, which are computed as its readers get to them.
type cteBuffer struct {
	// source is nil for the working table of a recursive query.
	source           execution.Operator
	outside          *watch
	writes           bool
	columns          *buffer.Layout
	rows             *buffer.Spool
	opened, complete bool
	// generation changes whenever the rows do, for the caches that depend on them.
	generation types.Value
}

func (b *Builder) addCTE(cte *plan.CTE, cteRows *cteBuffer) {
	if b.ctes == nil {
		b.ctes = map[*plan.CTE]*cteBuffer{}
	}
	b.ctes[cte] = cteRows
}

func (c *cteBuffer) invalidate() { c.generation = types.Int(c.generation.Int() + 1) }

// load puts row i in the buffer's columns, and reports whether there is one.
func (c *cteBuffer) load(i int) (bool, error) {
	if i < c.rows.Len() {
		return true, c.rows.Restore(i)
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
	c.complete = !ok
	if !ok || err != nil {
		return false, err
	}
	return true, c.rows.Save()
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
			columns[i] = scratchColumn(value.Type())
		}
		restore := b.trace.LabelNext("CTE " + cte.Name)
		cteRows := &cteBuffer{source: b.branch(cte.Branch, columns), writes: cte.Writes, columns: buffer.NewLayout(&b.State, columns)}
		restore()
		whole := &plan.Distinct{Input: cte.Input, Keys: cte.Values}
		cteRows.rows, cteRows.outside = buffer.NewSpool(&b.State, cteRows.columns), b.watch(whole, plan.FreeInNode(whole))
		b.addCTE(cte, cteRows)
		w.buffers = append(w.buffers, cteRows)
	}
	w.input = b.Build(node.Input, need)
	return w
}

func (w *with) Open() error {
	for _, cteRows := range w.buffers {
		if cteRows.outside.changed() {
			cteRows.rows.Reset()
			cteRows.opened, cteRows.complete = false, false
			cteRows.invalidate()
		}
	}
	return w.input.Open()
}

func (w *with) Next() (bool, error) {
	if ok, err := w.input.Next(); ok || err != nil {
		return ok, err
	}
	for _, cteRows := range w.buffers {
		for cteRows.writes && !cteRows.complete {
			if _, err := cteRows.load(cteRows.rows.Len()); err != nil {
				return false, err
			}
		}
	}
	return false, nil
}

type cteScan struct {
	run      *execution.State
	buffer   *cteBuffer
	slots    []*types.Value
	ordinals []int
	next     int
}

func (b *Builder) cteScan(node *plan.CTEScan) execution.Operator {
	if b.ctes[node.CTE] == nil {
		b.Fail(sqlerr.New(sqlerr.InternalError, `WITH query "%s" is read outside its scope`, node.CTE.Name))
	}
	return &cteScan{run: &b.State, buffer: b.ctes[node.CTE], slots: b.Slots(node.Cols), ordinals: node.Ordinals}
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
		*slot = *s.buffer.columns.Slots[s.ordinals[i]]
	}
	s.next++
	return true, s.run.Tick()
}

// recursive yields rows as it finds them, so that a LIMIT can end an endless recursion.
type recursive struct {
	start, step, current execution.Operator
	columns              *buffer.Layout
	work                 *cteBuffer
	// found collects the rows of this round, which the next one reads through work.
	found    *buffer.Spool
	key      *expr.KeyEncoder
	seen     keytable.Table
	seenHold memory.Hold
}

func (b *Builder) recursive(node *plan.Recursive) execution.Operator {
	workColumns := make([]*plan.Column, len(node.Cols))
	for i, column := range node.Cols {
		workColumns[i] = scratchColumn(column.Typ)
	}
	work := &cteBuffer{columns: buffer.NewLayout(&b.State, workColumns), complete: true}
	work.rows = buffer.NewSpool(&b.State, work.columns)
	b.addCTE(node.Work, work)
	r := &recursive{
		start: b.branch(node.Start, node.Cols), step: b.branch(node.Step, node.Cols),
		columns: buffer.NewLayout(&b.State, node.Cols), work: work, found: buffer.NewSpool(&b.State, work.columns), seenHold: b.Memory.NewHold(),
	}
	if node.Distinct {
		r.key = b.GroupEncoder(expr.ColumnExprs(node.Cols))
	}
	return r
}

func (r *recursive) Open() error {
	r.found.Reset()
	r.seen.Reset()
	r.current = r.start
	return r.start.Open()
}

func (r *recursive) Next() (bool, error) {
	for {
		ok, err := r.current.Next()
		if err != nil || !ok && r.found.Len() == 0 {
			return false, err
		}
		if !ok {
			r.work.rows, r.found, r.current = r.found, r.work.rows, r.step
			r.found.Reset()
			r.work.invalidate()
			if err := r.step.Open(); err != nil {
				return false, err
			}
			continue
		}
		if r.key != nil {
			if err := r.key.Encode(); err != nil {
				return false, err
			}
			if _, added := r.seen.Add(r.key.Bytes, keytable.Hash(r.key.Bytes)); !added {
				continue
			}
			if err := r.seenHold.Cover(r.seen.Size()); err != nil {
				return false, err
			}
		}
		for i, slot := range r.work.columns.Slots {
			*slot = *r.columns.Slots[i]
		}
		return true, r.found.Save()
	}
}
