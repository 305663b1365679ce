package memory

import (
	"runtime"
	"slices"
	"sync"
	"weak"
)

// watched is a charge that lasts as long as an object does.
type watched struct {
	hold    Hold
	isAlive func() bool
}

// watchList is a pool's, so that any session can end the charges that another has left.
type watchList struct {
	mu      sync.Mutex
	entries []watched
	// sweepAt is the length at which the dead entries are next dropped.
	sweepAt int
}

// Watch takes over a hold on a session's account, and ends it once object has become garbage.
// It is for an object that values point into, so that no one owner knows how long it is kept.
func Watch[T any](object *T, hold Hold) {
	if hold.account == nil {
		return
	}
	list, pointer := hold.account.watched, weak.Make(object)
	list.mu.Lock()
	defer list.mu.Unlock()
	list.entries = append(list.entries, watched{hold, func() bool { return pointer.Value() != nil }})
	if len(list.entries) > list.sweepAt {
		list.sweep(nil)
	}
}

// sweep ends the holds of dead objects, and returns what the others charge to a session or the pool.
func (l *watchList) sweep(a *Account) (alive int64) {
	l.entries = slices.DeleteFunc(l.entries, func(w watched) bool {
		if !w.isAlive() {
			w.hold.Release()
			return true
		}
		if w.hold.account == a || w.hold.account.parent == a {
			alive += int64(w.hold.charged)
		}
		return false
	})
	l.sweepAt = len(l.entries) + len(l.entries)/4
	return alive
}

// reclaim ends the charges for garbage in a full account. For required memory it also
// runs the collector, if that could make room.
func (a *Account) reclaim(wanted int64, need need) {
	// An object that holds a sync.Pool outlives two collections.
	const collections = 3
	a.watched.mu.Lock()
	defer a.watched.mu.Unlock()
	for round := 0; ; round++ {
		alive := a.watched.sweep(a)
		lacking := a.Used() + wanted - a.limit
		if need == optional || round == collections || lacking <= 0 || alive < lacking {
			return
		}
		runtime.GC()
	}
}
