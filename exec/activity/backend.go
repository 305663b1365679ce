package activity

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/syntax"
)

// shownQueryLength bounds the text in pg_stat_activity and in the log.
const shownQueryLength = 1024

// Shorten copies the head of a long text, so that the rest can be freed.
func Shorten(sql string) string {
	if len(sql) <= shownQueryLength {
		return sql
	}
	return strings.Clone(strings.ToValidUTF8(sql[:shownQueryLength], ""))
}

// ErrCanceled is the error of a statement that its user has stopped.
func ErrCanceled() *sqlerr.Error {
	return sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to user request")
}

// Backend is the part of a session that other goroutines read or act on.
type Backend struct {
	// PID, CancelKey and role, which is the one that logged in, never change.
	PID       int32
	CancelKey uint32
	Role      catalog.OID
	// interrupt wakes the session's connection.
	interrupt func()

	terminated atomic.Pointer[sqlerr.Error]
	waiting    atomic.Bool

	mu    sync.Mutex
	shown catalog.Backend
	// cancel stops the running statement; it is nil between statements.
	cancel context.CancelCauseFunc
}

// NewBackend returns an idle backend. It has no process id until it is registered.
func NewBackend(login frontend.Login, role *catalog.Role, interrupt func()) *Backend {
	var key [4]byte
	_, _ = rand.Read(key[:]) // it never fails
	now := time.Now()
	b := &Backend{CancelKey: binary.BigEndian.Uint32(key[:]), Role: role.OID, interrupt: interrupt}
	b.shown = catalog.Backend{
		Database: login.Database, User: role.OID, UserName: role.Name, TLS: login.TLS,
		Start: now, StateChange: now, State: "idle", ClientPort: -1,
	}
	if address, isTCP := login.Address.(*net.TCPAddr); isTCP {
		b.shown.ClientAddress, b.shown.ClientPort = address.IP.String(), address.Port
	}
	return b
}

// SetApplication shows the application_name setting.
func (b *Backend) SetApplication(name string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.shown.Application = name
}

// ShowActive shows a statement as running, and lets other goroutines cancel it.
// status is that of the transaction before the statement.
func (b *Backend) ShowActive(sql string, started time.Time, status frontend.Status, cancel context.CancelCauseFunc) {
	b.mu.Lock()
	b.cancel = cancel
	b.shown.State, b.shown.Query, b.shown.QueryStart, b.shown.StateChange = "active", Shorten(sql), started, started
	if status == frontend.Idle {
		b.shown.TransactionStart = started
	}
	b.mu.Unlock()
	if cause := b.Terminated(); cause != nil {
		cancel(cause)
	}
}

// The states of a backend that is running nothing.
const (
	StateIdle          = "idle"
	StateInTransaction = "idle in transaction"
	StateAborted       = "idle in transaction (aborted)"
	// StateUnchanged is for the middle of an implicit transaction, which still shows as active.
	StateUnchanged = ""
)

// ShowWaitingForClient ends what ShowActive began, and returns the time.
func (b *Backend) ShowWaitingForClient(state string) time.Time {
	now := time.Now()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.cancel, b.shown.StateChange = nil, now
	if state != StateUnchanged {
		b.shown.State = state
	}
	if state == StateIdle {
		b.shown.TransactionStart = time.Time{}
	}
	return now
}

// StartLockWait shows the backend as waiting for a lock.
func (b *Backend) StartLockWait() { b.waiting.Store(true) }

// EndLockWait reverses StartLockWait.
func (b *Backend) EndLockWait() { b.waiting.Store(false) }

// CancelStatement stops the running statement, if there is one.
func (b *Backend) CancelStatement() { b.stop(ErrCanceled()) }

func (b *Backend) stop(cause error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.cancel != nil {
		b.cancel(cause)
	}
}

// Terminate stops the running statement and every later one, and wakes the connection. Only the first call counts.
func (b *Backend) Terminate(cause *sqlerr.Error) {
	if b.terminated.CompareAndSwap(nil, cause) {
		b.stop(new(*cause)) // a copy, since the statement may add context to its error
		b.interrupt()
	}
}

// Terminated returns what Terminate was given, or nil.
func (b *Backend) Terminated() *sqlerr.Error { return b.terminated.Load() }

// shownTo returns the backend's row of pg_stat_activity, without what the user may not see.
func (b *Backend) shownTo(scope *catalog.Scope) catalog.Backend {
	b.mu.Lock()
	row := b.shown
	b.mu.Unlock()
	row.WaitingForLock, row.Query = b.waiting.Load(), syntax.HidePassword(row.Query)
	if !scope.ActsAs(scope.User, row.User) {
		row = catalog.Backend{Database: row.Database, User: row.User, UserName: row.UserName, Application: row.Application, Query: "<insufficient privilege>"}
	}
	row.ProcessID = b.PID
	return row
}
