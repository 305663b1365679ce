package advisory

import (
	"context"
	"sync"

	"xpg/catalog"
	"xpg/exec/state"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// lockKey is one bigint or a pair of integers; the two kinds never conflict.
type lockKey struct {
	first, second int64
	pair          bool
}

// heldLock lasts while its holder has taken it more often than given it up, or has it for the transaction.
type heldLock struct {
	holder *Holder
	count  int
	// serial orders the locks that the holder has for its transaction, from 1. It is 0 for the others.
	serial   int
	released chan struct{}
}

// AdvisoryLocks are exclusive locks whose meaning is the clients' own. Migration
// tools take one. They outlive transactions, and so are not the store's.
type Locks struct {
	mu    sync.Mutex
	locks map[lockKey]*heldLock
	// awaited has the lock that each waiting holder wants.
	awaited map[*Holder]lockKey
}

// NewLocks returns a server's locks, none of them taken.
func NewLocks() *Locks { return &Locks{locks: map[lockKey]*heldLock{}, awaited: map[*Holder]lockKey{}} }

// List describes the locks that are held or awaited.
func (a *Locks) List() (shown []catalog.Lock) {
	describe := func(key lockKey, holder *Holder) catalog.Lock {
		lock := catalog.Lock{Type: "advisory", Key: []int64{key.first}, ProcessID: holder.session.Backend.PID, Exclusive: true}
		if key.pair {
			lock.Key = append(lock.Key, key.second)
		}
		return lock
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	for key, held := range a.locks {
		lock := describe(key, held.holder)
		lock.Granted = true
		shown = append(shown, lock)
	}
	for waiter, key := range a.awaited {
		if held := a.locks[key]; held != nil && held.holder != waiter {
			lock := describe(key, waiter)
			lock.Blockers = []int32{held.holder.session.Backend.PID}
			shown = append(shown, lock)
		}
	}
	return shown
}

// lockBytes is the charge for a lock.
const lockBytes = 512

// Holder is one session's hold on the locks.
type Holder struct {
	all     *Locks
	session *state.Session
	// inTransaction counts the locks taken for the open transaction.
	inTransaction int
}

// NewHolder returns the holder for a session, which gains the lock functions.
func (a *Locks) NewHolder(session *state.Session) *Holder {
	h := &Holder{all: a, session: session}
	holderService.Provide(&session.Services, h)
	return h
}

var holderService = builtin.NewService[*Holder]()

// take returns nil, or else a channel that is closed when the lock's holder lets go.
func (h *Holder) take(key lockKey, lasts state.Extent) <-chan struct{} {
	h.all.mu.Lock()
	defer h.all.mu.Unlock()
	lock := h.all.locks[key]
	if lock == nil {
		lock = &heldLock{holder: h, released: make(chan struct{})}
		h.all.locks[key] = lock
		h.session.Budget.KeepReserved(lockBytes)
	}
	switch {
	case lock.holder != h:
		return lock.released
	case lasts == state.ForSession:
		lock.count++
	case lock.serial == 0:
		h.inTransaction++
		lock.serial = h.inTransaction
	}
	return nil
}

// loosen applies a change to each of the holder's locks, and releases those that it frees.
func (h *Holder) loosen(change func(lockKey, *heldLock)) {
	h.all.mu.Lock()
	defer h.all.mu.Unlock()
	for key, lock := range h.all.locks {
		if lock.holder != h {
			continue
		}
		change(key, lock)
		if lock.count == 0 && lock.serial == 0 {
			close(lock.released)
			delete(h.all.locks, key)
			h.session.Budget.Forget(lockBytes)
		}
	}
}

// TransactionLocks counts the locks that the open transaction has taken.
func (h *Holder) TransactionLocks() int { return h.inTransaction }

// ReleaseTransactionLocks gives up all but the first kept of the transaction's locks.
func (h *Holder) ReleaseTransactionLocks(kept int) {
	if h.inTransaction == kept {
		return
	}
	h.inTransaction = kept
	h.loosen(func(_ lockKey, lock *heldLock) {
		if lock.serial > kept {
			lock.serial = 0
		}
	})
}

// ReleaseSessionLocks gives up the locks that were taken for the session.
func (h *Holder) ReleaseSessionLocks() {
	h.loosen(func(_ lockKey, lock *heldLock) { lock.count = 0 })
}

// await takes a lock, and waits for it as long as lock_timeout allows.
func (h *Holder) await(key lockKey, lasts state.Extent) error {
	ctx := h.session.Ctx
	defer h.session.EndWait()
	if limit := h.session.StartWait(); limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout"))
		defer cancel()
	}
	h.all.mu.Lock()
	h.all.awaited[h] = key
	h.all.mu.Unlock()
	defer func() {
		h.all.mu.Lock()
		defer h.all.mu.Unlock()
		delete(h.all.awaited, h)
	}()
	for {
		released := h.take(key, lasts)
		if released == nil {
			return nil
		}
		select {
		case <-released:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (h *Holder) unlock(key lockKey) (types.Value, error) {
	held := false
	h.loosen(func(other lockKey, lock *heldLock) {
		if other == key && lock.count > 0 {
			lock.count, held = lock.count-1, true
		}
	})
	if !held {
		h.session.Notice("WARNING", sqlerr.New(sqlerr.Warning, "you don't own a lock of type ExclusiveLock"))
	}
	return types.Bool(held), nil
}
