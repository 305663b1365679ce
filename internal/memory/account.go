// Package memory counts the bytes that statements hold, and refuses them past a bound.
// Accounts form a tree: the server's pool, each session's, and those of a session's runs.
// An [Account] may be shared between goroutines; a [Hold] belongs to one.
package memory

import (
	"sync/atomic"

	"xpg/internal/sqlerr"
)

// allowance is what a session may hold however full the pool is, so that greedy
// sessions cannot stop small statements.
const allowance = 8 << 20

// Account counts bytes, and charges them to its parent too. A nil Account counts and refuses nothing.
type Account struct {
	parent *Account
	// limit is 0 for an account that only its parent bounds.
	limit int64
	used  atomic.Int64

	// watched is set in a pool and its sessions.
	watched *watchList
}

// NewPool returns the account of a whole server.
func NewPool(limit int64) *Account { return &Account{limit: limit, watched: &watchList{}} }

// NewSession returns an account within a pool.
func (a *Account) NewSession(limit int64) *Account {
	return &Account{parent: a, limit: limit, watched: a.watched}
}

// Open makes a zero Account a part of parent, so that all its holds can be ended at once.
func (a *Account) Open(parent *Account) { a.parent = parent }

// Close gives back all that the account holds, and takes it out of its parent.
func (a *Account) Close() {
	a.parent.give(a.used.Load())
	a.parent = nil
}

// Used returns how many bytes are held.
func (a *Account) Used() int64 { return a.used.Load() }

// need says how badly memory is wanted.
type need uint8

const (
	// required memory may fill an account.
	required need = iota
	// optional memory only saves a spill, and may fill half.
	optional
)

// take charges bytes, or returns the account that has no room for them.
func (a *Account) take(bytes int64, need need) (full *Account) {
	full = a.takeAsIs(bytes, need)
	if full == nil {
		return nil
	}
	full.reclaim(bytes, need)
	return a.takeAsIs(bytes, need)
}

func (a *Account) takeAsIs(bytes int64, need need) (full *Account) {
	isSmall := false
	for at := a; at != nil; at = at.parent {
		used, limit := at.used.Add(bytes), at.limit
		if need == optional {
			limit /= 2
		}
		if at.limit > 0 && used > limit && !isSmall {
			for undone := a; undone != at.parent; undone = undone.parent {
				undone.used.Add(-bytes)
			}
			return at
		}
		isSmall = at.limit > 0 && used <= allowance
	}
	return nil
}

func (a *Account) give(bytes int64) {
	for at := a; at != nil && bytes != 0; at = at.parent {
		at.used.Add(-bytes)
	}
}

// require charges bytes, or fails with SQLSTATE 53200.
func (a *Account) require(bytes int64) error {
	full := a.take(bytes, required)
	switch {
	case full == nil:
		return nil
	case full.parent == nil:
		return sqlerr.New(sqlerr.OutOfMemory, "out of memory: all sessions together may hold %d MiB", full.limit>>20).
			WithHint("Try again when fewer large statements are running.")
	}
	return sqlerr.New(sqlerr.OutOfMemory, "out of memory: a statement may hold %d MiB", full.limit>>20).
		WithDetail("It holds %d MiB, with its session's cursors, prepared statements and uncommitted temporary rows, and needs %d kB more.",
			full.Used()>>20, bytes>>10).
		WithHint("The server's --statement-memory sets the bound.")
}
