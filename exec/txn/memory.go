package txn

import "xpg/internal/memory"

// charges is what a transaction is charged for: what any login may pile up in one.
// Rows of lasting tables need a grant, and are not counted, so that no load is too large.
type charges struct {
	temporary, savepoints memory.Hold
	temporaryBytes        int
}

func (h *charges) rollBackTo(temporaryBytes int) {
	h.temporaryBytes = temporaryBytes
	_ = h.temporary.Set(temporaryBytes) // lowering cannot fail
}

func (h *charges) release() {
	h.temporary.Release()
	h.savepoints.Release()
}
