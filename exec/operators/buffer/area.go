package buffer

import (
	"cmp"

	"xpg/exec/execution"
	"xpg/internal/memory"
)

// leastWorkArea is what an operator may hold however short memory is, so that it spills in useful amounts.
const leastWorkArea = 256 << 10

// WorkArea is the memory of an operator that can spill. Its charge never falls, since
// operators keep their buffers from one partition to the next.
type WorkArea struct {
	memory.Hold
	Limit int
}

// NewWorkArea returns the memory of one operator, which is limited by work_mem.
func NewWorkArea(run *execution.State) WorkArea {
	const fallback = 4 << 20
	return WorkArea{Hold: run.Memory.NewHold(), Limit: int(cmp.Or(run.WorkMem, fallback))}
}

// IsFull charges for the size that the operator has reached, and reports whether it should spill.
func (w *WorkArea) IsFull(size int) (bool, error) {
	if w.Covers(size) {
		return size > w.Limit, nil
	}
	return w.grow(size)
}

func (w *WorkArea) grow(size int) (isFull bool, err error) {
	if !w.TryCover(size) {
		w.Limit = min(w.Limit, max(size-1, leastWorkArea))
	}
	return size > w.Limit, w.Cover(size)
}
