package exec

import (
	"context"
	"crypto/subtle"
	"errors"
	"log/slog"
	"sync"
	"time"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/settings"
	"xpg/exec/txn"
	"xpg/internal/builtin"
	"xpg/internal/memory"
	"xpg/internal/password"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

// Options configures an Engine. The zero value of each is its default.
type Options struct {
	Store nativestore.Options
	Log   *slog.Logger
	// SlowStatement is the time from which a statement is logged; 0 logs none.
	SlowStatement time.Duration
	// StatementMemory bounds the bytes that a statement holds, together with what its session
	// keeps between statements. 0 is a quarter of the machine's memory, and at most 2 GiB.
	StatementMemory int64
}

// Engine is an open database.
type Engine struct {
	store     *nativestore.Store
	db        *txn.Database
	functions *builtin.Registry
	defaults  *settings.Settings
	options   Options
	started   time.Time
	advisory  advisoryLocks
	// memory is the pool that the sessions' accounts draw on.
	memory *memory.Account

	mu       sync.Mutex
	sessions map[int32]*Session
	lastPID  int32
}

// Open opens the database in a folder, creating it if need be.
func Open(dir string, options Options) (*Engine, error) {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	store, err := nativestore.Open(dir, options.Store)
	if err != nil {
		return nil, err
	}
	db, err := txn.Open(store, system.Relations())
	if err != nil {
		return nil, errors.Join(err, store.Close())
	}
	var poolBytes int64
	options.StatementMemory, poolBytes = memory.Bounds(options.StatementMemory)
	return &Engine{
		store: store, db: db, functions: newRegistry(), defaults: settings.Defaults(),
		options: options, started: time.Now(), sessions: map[int32]*Session{},
		advisory: advisoryLocks{locks: map[advisoryKey]*advisoryLock{}}, memory: memory.NewPool(poolBytes),
	}, nil
}

// Close closes the database. Every session must have been closed.
func (e *Engine) Close() error { return errors.Join(e.db.Close(), e.store.Close()) }

// Store returns the store under the database.
func (e *Engine) Store() *nativestore.Store { return e.store }

// HasPassword reports whether postgres has a password. From then on, every login needs one.
func (e *Engine) HasPassword() bool { return e.db.Catalog().Role(catalog.BootstrapRole).Verifier != "" }

// SetPassword sets the password of postgres.
func (e *Engine) SetPassword(secret string) error {
	verifier, err := password.NewVerifier(secret)
	if err != nil {
		return err
	}
	t := e.db.Begin()
	if err := t.LockObject(context.Background(), catalog.BootstrapRole, txn.Exclusive); err != nil {
		t.Rollback()
		return err
	}
	role := t.LatestCatalog().Role(catalog.BootstrapRole).Clone()
	role.Verifier, role.ValidUntil = verifier, nil
	t.Put(role)
	return t.Commit()
}

// Verifier returns a role's verifier, or "" if it has no valid password.
func (e *Engine) Verifier(user string) string {
	role := e.db.Catalog().RoleNamed(user)
	if role == nil || role.ValidUntil != nil && role.ValidUntil.Before(time.Now()) {
		return ""
	}
	return role.Verifier
}

// Cancel stops the statement that a session is running, if the key is the session's.
func (e *Engine) Cancel(pid int32, key uint32) {
	if s := e.session(pid); s != nil && subtle.ConstantTimeEq(int32(s.cancelKey), int32(key)) == 1 {
		s.cancelStatement()
	}
}

func (e *Engine) session(pid int32) *Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sessions[pid]
}

// register gives a session its process id, if its role's limit allows another.
func (e *Engine) register(s *Session, role *catalog.Role) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if role.ConnectionLimit >= 0 && !role.Superuser {
		connected := 0
		for _, other := range e.sessions {
			if other.loginRole == role.OID {
				connected++
			}
		}
		if connected >= role.ConnectionLimit {
			return sqlerr.New(sqlerr.TooManyConnections, `too many connections for role "%s"`, role.Name)
		}
	}
	for s.pid == 0 || e.sessions[s.pid] != nil {
		e.lastPID = e.lastPID%(1<<31-1) + 1
		s.pid = e.lastPID
	}
	e.sessions[s.pid] = s
	return nil
}

func (e *Engine) unregister(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.sessions, s.pid)
}
