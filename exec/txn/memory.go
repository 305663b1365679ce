package txn

import "xpg/internal/memory"

// held is what a transaction is charged for: what any login may pile up in one.
// Rows of lasting tables need a grant, and are not counted, so that no load is too large.
type held struct {
	temporary, savepoints memory.Hold
	temporaryBytes        int
}

// Charge makes the transaction's savepoints and temporary rows count in an account.
func (t *Txn) Charge(account *memory.Account) {
	t.held = held{temporary: account.NewHold(), savepoints: account.NewHold()}
}

// CoverTemporary charges for what stays in memory until the transaction ends, such as a change to a temporary table.
func (t *Txn) CoverTemporary(bytes int) error {
	t.held.temporaryBytes += bytes
	return t.held.temporary.Cover(t.held.temporaryBytes)
}

// CoverSavepoints charges for having so many savepoints.
func (t *Txn) CoverSavepoints(count int) error {
	const perSavepoint, perLock = 1 << 10, 32
	return t.held.savepoints.Set(count * (perSavepoint + perLock*len(t.objects)))
}

func (h *held) rollBackTo(temporaryBytes int) {
	h.temporaryBytes = temporaryBytes
	_ = h.temporary.Set(temporaryBytes) // lowering cannot fail
}

func (h *held) release() {
	h.temporary.Release()
	h.savepoints.Release()
}
