package exec

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"xpg/catalog"
	"xpg/catalog/system"
	"xpg/exec/activity"
	"xpg/exec/advisory"
	"xpg/exec/settings"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/exec/xmlsql"
	"xpg/internal/builtin"
	"xpg/internal/builtin/standard"
	"xpg/internal/memory"
	"xpg/internal/password"
	"xpg/nativestore"
	"xpg/sqlxml/syntax"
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
	store    *nativestore.Store
	server   *state.Server
	advisory *advisory.Locks
	// memory is the pool that the sessions' accounts draw on, and statementMemory the bound on each.
	memory          *memory.Account
	statementMemory int64
}

// Open opens the database in a folder, creating it if need be.
func Open(dir string, options Options) (*Engine, error) {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	var preparing sync.WaitGroup
	preparing.Go(syntax.Prepare)
	defer preparing.Wait()
	store, err := nativestore.Open(dir, options.Store)
	if err != nil {
		return nil, err
	}
	db, err := txn.Open(store, system.Relations())
	if err != nil {
		return nil, errors.Join(err, store.Close())
	}
	defaults := settings.Defaults().WithAmount("shared_buffers", cmp.Or(options.Store.CacheBytes, nativestore.DefaultCacheBytes)>>10)
	if options.SlowStatement > 0 {
		defaults = defaults.WithAmount("log_min_duration_statement", options.SlowStatement.Milliseconds())
	}
	statementMemory, poolBytes := memory.Bounds(options.StatementMemory)
	server := &state.Server{
		DB: db, Functions: newRegistry(), Defaults: defaults, Backends: activity.NewRegistry(),
		Started: time.Now(), Log: options.Log, SlowStatement: options.SlowStatement,
	}
	return &Engine{store: store, server: server, advisory: advisory.NewLocks(), memory: memory.NewPool(poolBytes), statementMemory: statementMemory}, nil
}

// Close closes the database. Every session must have been closed.
func (e *Engine) Close() error { return errors.Join(e.server.DB.Close(), e.store.Close()) }

// Store returns the store under the database.
func (e *Engine) Store() *nativestore.Store { return e.store }

// HasPassword reports whether postgres has a password. From then on, every login needs one.
func (e *Engine) HasPassword() bool {
	return e.server.DB.Catalog().Role(catalog.BootstrapRole).Verifier != ""
}

// SetPassword sets the password of postgres.
func (e *Engine) SetPassword(secret string) error {
	verifier, err := password.NewVerifier(secret)
	if err != nil {
		return err
	}
	t := e.server.DB.Begin()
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
	role := e.server.DB.Catalog().RoleNamed(user)
	if role == nil || role.ValidUntil != nil && role.ValidUntil.Before(time.Now()) {
		return ""
	}
	return role.Verifier
}

// Cancel stops the statement that a session is running, if the key is the session's.
func (e *Engine) Cancel(pid int32, key uint32) { e.server.Backends.Cancel(pid, key) }

// MemoryHeld returns the bytes that all sessions are charged for.
func (e *Engine) MemoryHeld() int64 { return e.memory.Used() }

func newRegistry() *builtin.Registry {
	registry := standard.NewRegistry()
	registry.Add(sessionFunctions()...)
	registry.Add(advisory.Functions()...)
	registry.Add(system.Functions()...)
	xmlsql.Register(registry)
	registry.Add(builtin.Set("xpg_portable_changes() text volatile", portableChanges))
	registry.Add(xmlsql.DesignFunctions()...)
	registry.Add(inputChecks()...)
	standard.AddLater(registry)
	registry.Add(system.LaterFunctions()...)
	registry.Add(laterSessionFunctions()...)
	return registry
}
