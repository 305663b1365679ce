package lock

import (
	"context"
	"slices"
	"sync"

	"xpg/nativestore/fault"
)

// Mode says whom a lock keeps out.
type Mode uint8

// Any number of transactions may hold a lock as Shared, or one as Exclusive.
const (
	Shared Mode = iota
	Exclusive
)

// Name tells one lock from another, and has no other meaning.
type Name struct {
	Space uint64
	Key   string
}

type grant struct {
	owner *Owner
	mode  Mode
}

// entry is granted first come, first served, except that a holder goes first.
type entry struct {
	name    Name
	granted []grant
	queue   []*Owner
}

// Owner is a transaction's side of the lock table.
type Owner struct {
	// Label names the owner in Table.List. It may be set until the first lock.
	Label int32
	// held has an entry for each grant, in order.
	held []*entry
	// awaited, wanted and woken are set while it waits.
	awaited *entry
	wanted  Mode
	woken   chan struct{}
}

// Table has the locks that are held or awaited. The zero value has none.
type Table struct {
	mu    sync.Mutex
	locks map[Name]*entry
}

// Held counts the grants so far, as a mark for ReleaseAfter.
func (w *Owner) Held() int { return len(w.held) }

// Acquire takes a lock. It returns fault.ErrDeadlock if waiting
// would close a cycle, and ctx's cause if that ends first.
func (table *Table) Acquire(ctx context.Context, me *Owner, name Name, mode Mode) error {
	table.mu.Lock()
	l, granted := table.try(me, name, mode)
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
	if !me.waitsFor(me, map[*Owner]bool{}) {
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
		me.awaited, l.queue = nil, slices.DeleteFunc(l.queue, func(other *Owner) bool { return other == me })
		table.wake(l)
	}
	return err
}

// TryAcquire is Acquire, but returns fault.ErrLockBusy rather than wait.
func (table *Table) TryAcquire(me *Owner, name Name, mode Mode) error {
	table.mu.Lock()
	defer table.mu.Unlock()
	if _, granted := table.try(me, name, mode); !granted {
		return fault.ErrLockBusy
	}
	return nil
}

func (table *Table) try(me *Owner, name Name, mode Mode) (l *entry, granted bool) {
	l = table.locks[name]
	if l == nil {
		if table.locks == nil {
			table.locks = map[Name]*entry{}
		}
		l = &entry{name: name}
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

func (l *entry) grant(owner *Owner, mode Mode) {
	l.granted, owner.held = append(l.granted, grant{owner, mode}), append(owner.held, l)
}

func (l *entry) heldBy(owner *Owner, atLeast Mode) bool {
	return slices.ContainsFunc(l.granted, func(g grant) bool { return g.owner == owner && g.mode >= atLeast })
}

func (l *entry) blockers(me *Owner, mode Mode) (holders []*Owner) {
	for _, g := range l.granted {
		if g.owner != me && max(g.mode, mode) == Exclusive {
			holders = append(holders, g.owner)
		}
	}
	return holders
}

// waitsFor reports whether w waits for target, directly or through others.
func (w *Owner) waitsFor(target *Owner, seen map[*Owner]bool) bool {
	if w.awaited == nil || seen[w] {
		return false
	}
	seen[w] = true
	ahead := w.awaited.queue[:slices.Index(w.awaited.queue, w)]
	return slices.ContainsFunc(append(w.awaited.blockers(w, w.wanted), ahead...), func(other *Owner) bool {
		return other == target || other.waitsFor(target, seen)
	})
}

func (table *Table) wake(l *entry) {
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

// ReleaseAfter gives up all but the first kept grants.
func (table *Table) ReleaseAfter(me *Owner, kept int) {
	if len(me.held) <= kept {
		return
	}
	table.mu.Lock()
	defer table.mu.Unlock()
	for _, l := range slices.Backward(me.held[kept:]) {
		table.release(me, l)
	}
	me.held = me.held[:kept]
}

// ReleaseIf gives up the grants, after the first kept, on the names that are unwanted.
func (table *Table) ReleaseIf(me *Owner, kept int, isUnwanted func(Name) bool) {
	left := slices.DeleteFunc(me.held[kept:], func(l *entry) bool {
		if !isUnwanted(l.name) {
			return false
		}
		table.mu.Lock()
		defer table.mu.Unlock()
		table.release(me, l)
		return true
	})
	me.held = me.held[:kept+len(left)]
}

// release gives up an owner's newest grant of a lock.
func (table *Table) release(me *Owner, l *entry) {
	newest := len(l.granted) - 1
	for l.granted[newest].owner != me {
		newest--
	}
	l.granted = slices.Delete(l.granted, newest, newest+1)
	table.wake(l)
}
