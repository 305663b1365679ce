package exec

import (
	"context"
	"sync"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// advisoryKey is one bigint or a pair of integers; the two kinds never conflict.
type advisoryKey struct {
	first, second int64
	pair          bool
}

// advisoryLock lasts while its holder has taken it more often than given it up, or has it for the transaction.
type advisoryLock struct {
	holder *Session
	count  int
	// serial orders the locks that the holder has for its transaction, from 1. It is 0 for the others.
	serial   int
	released chan struct{}
}

// advisoryLocks are exclusive locks whose meaning is the clients' own. Migration
// tools take one. They outlive transactions, and so are not the store's.
type advisoryLocks struct {
	mu    sync.Mutex
	locks map[advisoryKey]*advisoryLock
}

// take returns nil, or else a channel that is closed when the lock's holder lets go.
func (a *advisoryLocks) take(s *Session, key advisoryKey, forTransaction bool) <-chan struct{} {
	a.mu.Lock()
	defer a.mu.Unlock()
	lock := a.locks[key]
	if lock == nil {
		lock = &advisoryLock{holder: s, released: make(chan struct{})}
		a.locks[key] = lock
		s.resources.keptBytes += advisoryLockBytes
	}
	switch {
	case lock.holder != s:
		return lock.released
	case !forTransaction:
		lock.count++
	case lock.serial == 0:
		s.transaction.advisoryLocks++
		lock.serial = s.transaction.advisoryLocks
	}
	return nil
}

// loosen applies a change to each of a session's locks, and releases those that it frees.
func (a *advisoryLocks) loosen(s *Session, change func(advisoryKey, *advisoryLock)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for key, lock := range a.locks {
		if lock.holder != s {
			continue
		}
		if change(key, lock); lock.count == 0 && lock.serial == 0 {
			close(lock.released)
			delete(a.locks, key)
			s.resources.forget(advisoryLockBytes)
		}
	}
}

// releaseTransactionLocks gives up all but the first kept of a transaction's advisory locks.
func (s *Session) releaseTransactionLocks(t *transaction, kept int) {
	if t.advisoryLocks == kept {
		return
	}
	t.advisoryLocks = kept
	s.engine.advisory.loosen(s, func(_ advisoryKey, lock *advisoryLock) {
		if lock.serial > kept {
			lock.serial = 0
		}
	})
}

func (s *Session) releaseSessionLocks() {
	s.engine.advisory.loosen(s, func(_ advisoryKey, lock *advisoryLock) { lock.count = 0 })
}

func (s *Session) awaitAdvisoryLock(key advisoryKey, forTransaction bool) error {
	ctx, waiter := s.ctx, lockWaiter{s}
	defer waiter.EndWait()
	if limit := waiter.StartWait(); limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout"))
		defer cancel()
	}
	for {
		released := s.engine.advisory.take(s, key, forTransaction)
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

func (s *Session) advisoryUnlock(key advisoryKey) (types.Value, error) {
	held := false
	s.engine.advisory.loosen(s, func(other advisoryKey, lock *advisoryLock) {
		if other == key && lock.count > 0 {
			lock.count, held = lock.count-1, true
		}
	})
	if !held {
		s.Notice("WARNING", sqlerr.New(sqlerr.Warning, "you don't own a lock of type ExclusiveLock"))
	}
	return types.Bool(held), nil
}

func advisoryFunctions() []builtin.Function {
	void := types.Text("")
	functions := []builtin.Function{ownSession.Scalar("pg_advisory_unlock_all() void volatile", func(s *Session, _ []types.Value) (types.Value, error) {
		s.releaseSessionLocks()
		return void, nil
	})}
	define := func(name, result string, code func(*Session, advisoryKey) (types.Value, error)) {
		for _, parameters := range []string{"(int8) ", "(int4, int4) "} {
			functions = append(functions, ownSession.Scalar(name+parameters+result+" volatile", func(s *Session, args []types.Value) (types.Value, error) {
				return code(s, advisoryKey{args[0].Int(), args[len(args)-1].Int(), len(args) == 2})
			}))
		}
	}
	define("pg_advisory_unlock", "bool", (*Session).advisoryUnlock)
	for i, name := range []string{"advisory_lock", "advisory_xact_lock"} {
		forTransaction := i == 1
		define("pg_"+name, "void", func(s *Session, key advisoryKey) (types.Value, error) {
			if err := s.resources.makeRoom(advisoryLockBytes); err != nil {
				return types.Null, err
			}
			return void, s.awaitAdvisoryLock(key, forTransaction)
		})
		define("pg_try_"+name, "bool", func(s *Session, key advisoryKey) (types.Value, error) {
			if err := s.resources.makeRoom(advisoryLockBytes); err != nil {
				return types.Null, err
			}
			return types.Bool(s.engine.advisory.take(s, key, forTransaction) == nil), nil
		})
	}
	return functions
}
