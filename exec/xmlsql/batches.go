package xmlsql

import (
	"slices"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/internal/spare"
	"xpg/internal/types"
)

type failure struct {
	row int
	err error
}

// batch is the values of some rows, one row after another.
type batch struct {
	values []types.Value
	rows   int
	// failures has the rows that could not be read. They matter only to a caller that comes to them.
	failures []failure
	// err, in a part, is that of the row after it.
	err error
}

// part returns some of the rows that a batch was to have.
func (b batch) part(from, to, width int) batch {
	part := batch{values: b.values[from*width:], rows: to - from}
	if failed := b.failures; len(failed) > 0 {
		if i := slices.IndexFunc(failed, func(f failure) bool { return from <= f.row && f.row < to }); i >= 0 {
			part.rows, part.err = failed[i].row-from, failed[i].err
		}
	}
	return part
}

// shredders makes batches on the goroutines of a path's plan. It shares nothing that
// changes with the session, as a worker may run while the session does other things.
type shredders struct {
	model    shredder
	byWorker []*shredder
	bySlot   *[][]types.Value
}

var spareSlots spare.Pool[[][]types.Value]

func newShredders(own *shredder, planner *paths.Planner) *shredders {
	env, slots := *own.env, spareSlots.Get()
	*slots = slices.Grow((*slots)[:0], planner.Slots())[:planner.Slots()]
	return &shredders{
		model:    shredder{env: &env, columns: slices.Clone(own.columns), isInferred: own.isInferred},
		byWorker: make([]*shredder, planner.Workers()+1), bySlot: slots,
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
		s.columns[i].expr = nil
		if worker.Number > 0 || old != nil {
			s.columns[i].advice = advice{}
		}
	}
	all.byWorker[worker.Number] = &s
	return &s
}

func (all *shredders) shred(worker paths.Worker, rows []walk.Node) (b batch) {
	s := all.of(worker)
	width := len(s.columns)
	b.values = slices.Grow((*all.bySlot)[worker.Slot][:0], len(rows)*width)[:len(rows)*width]
	(*all.bySlot)[worker.Slot] = b.values
	for _, row := range rows {
		values := b.values[b.rows*width:][:width]
		for i := range values {
			var err error
			if values[i], err = s.value(i, row); err != nil {
				b.failures = append(b.failures, failure{b.rows, err})
				break
			}
		}
		b.rows++
	}
	return b
}
