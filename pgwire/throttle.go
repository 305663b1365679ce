package pgwire

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

const (
	// A client may fail freeFailures times as one user before it is slowed as that
	// user. Such failures also add up over users, to freeSourceFailures.
	freeFailures, freeSourceFailures = 3, 30
	// The delay after a failure doubles from firstDelay to longestDelay.
	firstDelay, longestDelay = 100 * time.Millisecond, time.Second
	// longestWait is the most that one login waits, however many are before it, so
	// that guesses never keep out an honest client at the same address.
	longestWait = 4 * time.Second
	// failureMemory is how long after the last failure all are forgotten.
	failureMemory = 5 * time.Minute
)

// throttle spaces out the answers to passwords after failures. A right password waits
// as a wrong one does, or else a client would take a late answer for a refusal and
// not wait for it.
//
// Clients are hashed into a fixed table, so new names neither grow it nor push a
// record out. Two that collide only share their delays.
type throttle struct {
	seed maphash.Seed

	mu             sync.Mutex
	users, sources [4096]failures
}

// failures is the record of one client.
type failures struct {
	count int
	// nextAnswer is the earliest time of the next answer.
	nextAnswer time.Time
}

func (f *failures) add(now time.Time, free int) {
	if now.Sub(f.nextAnswer) > failureMemory {
		f.count = 0
	}
	f.count++
	f.nextAnswer = now
	if f.count > free {
		const enoughDoublings = 10
		f.nextAnswer = now.Add(min(firstDelay<<min(f.count-free-1, enoughDoublings), longestDelay))
	}
}

// claimant is who tries to log in.
type claimant struct {
	source netip.Prefix
	user   string
}

// attempt is a password that has been checked, and not yet answered.
type attempt struct {
	claimant
	failed bool
	// answerBy is when it stops waiting for its turn.
	answerBy time.Time
}

// takeTurn returns how long an attempt must wait before it asks again. At 0 it may be
// answered, and its failure has been recorded, so parallel attempts go one at a time.
func (t *throttle) takeTurn(a attempt, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	user := &t.users[maphash.Comparable(t.seed, a.claimant)%uint64(len(t.users))]
	source := &t.sources[maphash.Comparable(t.seed, a.source)%uint64(len(t.sources))]
	wait := min(max(user.nextAnswer.Sub(now), source.nextAnswer.Sub(now)), a.answerBy.Sub(now))
	if wait > 0 {
		return wait
	}
	if a.failed {
		user.add(now, freeFailures)
		// Guesses at one user must not slow the others at that address.
		if user.count <= freeFailures {
			source.add(now, freeSourceFailures)
		}
	}
	return 0
}
