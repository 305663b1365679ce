package xmlsql

import (
	"slices"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/internal/types"
)

// batch is the values of some rows, one row after another.
type batch struct {
	values []types.Value
	rows   int
	// err is that of the row after them.
	err error
}

// shredders makes batches on the goroutines of a path's plan. It shares nothing that
// changes with the session, as a worker may run while the session does other things.
type shredders struct {
	model    shredder
	byWorker []*shredder
	bySlot   [][]types.Value
}

func newShredders(own *shredder, planner *paths.Planner) *shredders {
	env := *own.env
	return &shredders{
		model:    shredder{env: &env, columns: slices.Clone(own.columns), isInferred: own.isInferred},
		byWorker: make([]*shredder, planner.Workers()+1), bySlot: make([][]types.Value, planner.Slots()),
	}
}

func (all *shredders) of(worker paths.Worker) *shredder {
	old := all.byWorker[worker.Number]
	if old != nil && old.walker == worker.Walker {
		return old
	}
	s := all.model
	s.walker, s.columns = worker.Walker, slices.Clone(s.columns)
	for i := range s.columns {
		if s.columns[i].expr = nil; worker.Number > 0 || old != nil {
			s.columns[i].advice = advice{}
		}
	}
	all.byWorker[worker.Number] = &s
	return &s
}

func (all *shredders) shred(worker paths.Worker, rows []walk.Node) (b batch) {
	s := all.of(worker)
	width := len(s.columns)
	b.values = slices.Grow(all.bySlot[worker.Slot][:0], len(rows)*width)[:len(rows)*width]
	all.bySlot[worker.Slot] = b.values
	for _, row := range rows {
		values := b.values[b.rows*width:][:width]
		for i := range values {
			if values[i], b.err = s.value(i, row); b.err != nil {
				return b
			}
		}
		b.rows++
	}
	return b
}
