package nativestore

import (
	"context"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"xpg/nativestore/btree"
	"xpg/nativestore/fault"
	"xpg/nativestore/lock"
)

// Lock takes a lock until the transaction ends, or rolls back to an earlier savepoint. The
// space and the key name it. It returns fault.ErrDeadlock if waiting would close a
// cycle, and ctx's cause if that ends first.
func (t *Txn) Lock(ctx context.Context, space SpaceID, key string, mode lock.Mode) error {
	locks, name, held := &t.store.locks, lock.Name{Space: uint64(space), Key: key}, t.locker.Held()
	for {
		if err := locks.Acquire(ctx, &t.locker, name, mode); err != nil {
			return err
		}
		other := t.yieldToClaim(name, held)
		if other == nil {
			return nil
		}
		if err := locks.Acquire(ctx, &t.locker, other.lock, lock.Shared); err != nil {
			return err
		}
		locks.ReleaseAfter(&t.locker, held)
	}
}

// TryLock is Lock, but returns fault.ErrLockBusy rather than wait.
func (t *Txn) TryLock(space SpaceID, key string, mode lock.Mode) error {
	name, held := lock.Name{Space: uint64(space), Key: key}, t.locker.Held()
	err := t.store.locks.TryAcquire(&t.locker, name, mode)
	if err == nil && t.yieldToClaim(name, held) != nil {
		return fault.ErrLockBusy
	}
	return err
}

// LabelLocks names the transaction in Store.Locks. It must come before the first lock.
func (t *Txn) LabelLocks(label int32) { t.locker.Label = label }

// Locks describes the locks in a space, and those anywhere that somebody waits for.
func (s *Store) Locks(space SpaceID) []lock.State {
	return s.locks.List(func(name lock.Name) bool { return name.Space == uint64(space) })
}

// claim is one lock that stands for those on all the keys that a transaction has spilled in
// a space, so that its locks take no more memory than its changes do.
type claim struct {
	owner *Txn
	space SpaceID
	keys  *spilledRun
	// lock is what others wait for. The owner had marked locks at its savepoint before that.
	lock   lock.Name
	marked int
}

// claimTable has the claims of all transactions.
type claimTable struct {
	// count spares the mutex while there are none.
	count  atomic.Int64
	mu     sync.RWMutex
	claims []*claim
	serial int
}

// claimLocks is the space of the claims' own locks.
const claimLocks = math.MaxUint64

// yieldToClaim gives back a lock that has just been taken, if another transaction has claimed
// its key, and returns that claim. held counts the locks from before.
func (t *Txn) yieldToClaim(name lock.Name, held int) *claim {
	table := &t.store.claims
	if table.count.Load() == 0 || t.locker.Held() == held {
		return nil
	}
	table.mu.RLock()
	defer table.mu.RUnlock()
	for _, c := range table.claims {
		if c.owner == t || uint64(c.space) != name.Space {
			continue
		}
		// A key that cannot be read may be there.
		if _, found, err := (spaceChanges{spilled: c.keys}).get(name.Key); found || err != nil {
			t.store.locks.ReleaseAfter(&t.locker, held)
			return c
		}
	}
	return nil
}

// claimSpilled claims the keys that have been spilled, and gives up the locks on those of them
// that were recent. Locks from before the newest savepoint stay, since a rollback counts on their number.
func (t *Txn) claimSpilled(space SpaceID, keys *spilledRun, recent btree.Tree) {
	table := &t.store.claims
	table.mu.Lock()
	at := slices.IndexFunc(table.claims, func(c *claim) bool { return c.owner == t && c.space == space && c.marked == t.markedLocks })
	if at < 0 {
		table.serial++
		c := &claim{owner: t, space: space, lock: lock.Name{Space: claimLocks, Key: strconv.Itoa(table.serial)}, marked: t.markedLocks}
		_ = t.store.locks.TryAcquire(&t.locker, c.lock, lock.Exclusive) // nobody else knows its name
		at, table.claims = len(table.claims), append(table.claims, c)
		table.count.Add(1)
	}
	table.claims[at].keys = keys
	table.mu.Unlock()

	t.store.locks.ReleaseIf(&t.locker, t.markedLocks, func(name lock.Name) bool {
		if name.Space != uint64(space) {
			return false
		}
		_, found, _ := recent.Get(name.Key) // after a failure the lock stays
		return found
	})
}

// dropClaims ends the claims that were made once the transaction had so many locks. Their
// locks must be released afterwards.
func (t *Txn) dropClaims(marked int) {
	if t.spills == nil {
		return
	}
	table := &t.store.claims
	table.mu.Lock()
	defer table.mu.Unlock()
	table.claims = slices.DeleteFunc(table.claims, func(c *claim) bool { return c.owner == t && c.marked >= marked })
	table.count.Store(int64(len(table.claims)))
}
