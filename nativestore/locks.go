package nativestore

import (
	"context"
	"slices"
	"sync"

	"xpg/nativestore/fault"
)

// LockMode says whom a lock keeps out.
type LockMode uint8

// Any number of transactions may hold a lock as Shared, or one as Exclusive.
const (
	Shared LockMode = iota
	Exclusive
)

type lockName struct {
	space SpaceID
	key   string
}

type grant struct {
	owner *locker
	mode  LockMode
}

// lock is granted first come, first served, except that a holder goes first.
type lock struct {
	name    lockName
	granted []grant
	queue   []*locker
}

// locker is a transaction's side of the lock table.
type locker struct {
	// held has an entry for each grant, in order.
	held []*lock
	// awaited, wanted and woken are set while it waits.
	awaited *lock
	wanted  LockMode
	woken   chan struct{}
}

type lockTable struct {
	mu    sync.Mutex
	locks map[lockName]*lock
}

// Lock takes a lock until the transaction ends, or rolls back to an earlier
// savepoint. The space and the key only name it. It returns fault.ErrDeadlock if waiting
// would close a cycle, and ctx's cause if that ends first.
func (t *Txn) Lock(ctx context.Context, space SpaceID, key string, mode LockMode) error {
	table, me := &t.store.locks, &t.locker
	table.mu.Lock()
	l, granted := table.try(me, lockName{space, key}, mode)
	if granted {
		table.mu.Unlock()
		return nil
	}
	me.awaited, me.wanted, me.woken = l, mode, make(chan struct{})
	if l.heldBy(me, Shared) {
		l.queue = slices.Insert(l.queue, 0, me)
	} else {
		l.queue = append(l.queue, me)
	}
	err := fault.ErrDeadlock
	if !me.waitsFor(me, map[*locker]bool{}) {
		table.mu.Unlock()
		select {
		case <-me.woken:
			return nil
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
		table.mu.Lock()
	}
	defer table.mu.Unlock()
	if me.awaited != nil {
		me.awaited, l.queue = nil, slices.DeleteFunc(l.queue, func(other *locker) bool { return other == me })
		table.wake(l)
	}
	return err
}

// TryLock is Lock, but returns fault.ErrLockBusy rather than wait.
func (t *Txn) TryLock(space SpaceID, key string, mode LockMode) error {
	t.store.locks.mu.Lock()
	defer t.store.locks.mu.Unlock()
	if _, granted := t.store.locks.try(&t.locker, lockName{space, key}, mode); !granted {
		return fault.ErrLockBusy
	}
	return nil
}

func (table *lockTable) try(me *locker, name lockName, mode LockMode) (l *lock, granted bool) {
	if l = table.locks[name]; l == nil {
		if table.locks == nil {
			table.locks = map[lockName]*lock{}
		}
		l = &lock{name: name}
		table.locks[name] = l
	}
	if l.heldBy(me, mode) {
		return l, true
	}
	if len(l.blockers(me, mode)) > 0 || len(l.queue) > 0 && !l.heldBy(me, Shared) {
		return l, false
	}
	l.grant(me, mode)
	return l, true
}

func (l *lock) grant(owner *locker, mode LockMode) {
	l.granted, owner.held = append(l.granted, grant{owner, mode}), append(owner.held, l)
}

func (l *lock) heldBy(owner *locker, atLeast LockMode) bool {
	return slices.ContainsFunc(l.granted, func(g grant) bool { return g.owner == owner && g.mode >= atLeast })
}

func (l *lock) blockers(me *locker, mode LockMode) (holders []*locker) {
	for _, g := range l.granted {
		if g.owner != me && max(g.mode, mode) == Exclusive {
			holders = append(holders, g.owner)
		}
	}
	return holders
}

// waitsFor reports whether w waits for target, directly or through others.
func (w *locker) waitsFor(target *locker, seen map[*locker]bool) bool {
	if w.awaited == nil || seen[w] {
		return false
	}
	seen[w] = true
	ahead := w.awaited.queue[:slices.Index(w.awaited.queue, w)]
	return slices.ContainsFunc(append(w.awaited.blockers(w, w.wanted), ahead...), func(other *locker) bool {
		return other == target || other.waitsFor(target, seen)
	})
}

func (table *lockTable) wake(l *lock) {
	for len(l.queue) > 0 && len(l.blockers(l.queue[0], l.queue[0].wanted)) == 0 {
		next := l.queue[0]
		l.queue, next.awaited = l.queue[1:], nil
		l.grant(next, next.wanted)
		close(next.woken)
	}
	if len(l.granted) == 0 {
		delete(table.locks, l.name)
	}
}

// releaseAfter gives up all but the first kept grants.
func (table *lockTable) releaseAfter(me *locker, kept int) {
	if len(me.held) <= kept {
		return
	}
	table.mu.Lock()
	defer table.mu.Unlock()
	for _, l := range slices.Backward(me.held[kept:]) {
		newest := len(l.granted) - 1
		for l.granted[newest].owner != me {
			newest--
		}
		l.granted = slices.Delete(l.granted, newest, newest+1)
		table.wake(l)
	}
	me.held = me.held[:kept]
}
