package exec

import (
	"cmp"
	"context"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// shownQueryLength bounds the text in pg_stat_activity and in the log.
const shownQueryLength = 1024

// activity is the part of a session that other goroutines read or act on.
type activity struct {
	terminated atomic.Pointer[sqlerr.Error]
	waiting    atomic.Bool

	mu      sync.Mutex
	backend catalog.Backend
	// cancel stops the running statement; it is nil between statements.
	cancel context.CancelCauseFunc
}

func (a *activity) start(login Login, role *catalog.Role) {
	now := time.Now()
	a.backend = catalog.Backend{
		Database: login.Database, User: role.OID, UserName: role.Name, TLS: login.TLS,
		Start: now, StateChange: now, State: "idle", ClientPort: -1,
	}
	if address, isTCP := login.Address.(*net.TCPAddr); isTCP {
		a.backend.ClientAddress, a.backend.ClientPort = address.IP.String(), address.Port
	}
}

func (a *activity) setApplication(name string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.backend.Application = name
}

// work is a stretch in which the session is active for its client.
type work struct {
	session *Session
	sql     string
	started time.Time
	cancel  context.CancelCauseFunc
	timeout *time.Timer
}

// startWork makes the session active and cancelable, until the work's end.
func (s *Session) startWork(sql string) work {
	w := work{session: s, sql: sql, started: time.Now()}
	s.ctx, w.cancel = context.WithCancelCause(context.Background())
	s.resources.guard.Begin(s.ctx)
	s.workStarted, s.env.StatementStart = w.started, types.FromTime(w.started)

	a := &s.activity
	a.mu.Lock()
	a.cancel = w.cancel
	a.backend.State, a.backend.Query, a.backend.QueryStart, a.backend.StateChange = "active", shorten(sql), w.started, w.started
	if s.transaction == nil {
		a.backend.TransactionStart = w.started
	}
	a.mu.Unlock()

	if cause := s.Terminated(); cause != nil {
		w.cancel(cause)
	}
	w.restartTimeout()
	return w
}

// restartTimeout gives the next statement its whole statement_timeout.
func (w *work) restartTimeout() {
	if w.timeout != nil {
		w.timeout.Stop()
	}
	if limit := w.session.settings.StatementTimeout; limit > 0 {
		cancel := w.cancel
		w.timeout = time.AfterFunc(limit, func() {
			cancel(sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to statement timeout"))
		})
	}
}

func (w *work) end() {
	if w.timeout != nil {
		w.timeout.Stop()
	}
	s := w.session
	s.env.Settle()
	elapsed := s.publishState().Sub(w.started)
	if limit := s.engine.options.SlowStatement; limit > 0 && elapsed >= limit {
		s.engine.options.Log.Info("slow statement", "pid", s.pid, "user", s.login.User,
			"duration", elapsed.Round(time.Microsecond), "sql", syntax.Redact(shorten(w.sql)))
	}
}

// publishState shows the session as waiting for its client, and returns the time.
func (s *Session) publishState() time.Time {
	now, a := time.Now(), &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.cancel, a.backend.StateChange = nil, now
	switch {
	case s.transaction == nil:
		a.backend.State, a.backend.TransactionStart = "idle", time.Time{}
	case s.transaction.failed:
		a.backend.State = "idle in transaction (aborted)"
	case s.transaction.explicit:
		a.backend.State = "idle in transaction"
	}
	return now
}

// shorten copies the head of a long text, so that the rest can be freed.
func shorten(sql string) string {
	if len(sql) <= shownQueryLength {
		return sql
	}
	return strings.Clone(strings.ToValidUTF8(sql[:shownQueryLength], ""))
}

func errCanceled() *sqlerr.Error {
	return sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to user request")
}

// interrupted returns why the running statement must stop, or nil.
func (s *Session) interrupted() error {
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	return nil
}

func (s *Session) cancelStatement() { s.activity.stop(errCanceled()) }

func (a *activity) stop(cause error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.cancel != nil {
		a.cancel(cause)
	}
}

// Terminate makes the session's connection end. Any goroutine may call it.
func (s *Session) Terminate(cause *sqlerr.Error) {
	if s.activity.terminated.CompareAndSwap(nil, cause) {
		s.activity.stop(new(*cause)) // a copy, since the statement may add context to its error
		s.client.Interrupt()
	}
}

// LoggedInAsSuperuser reports whether the role that logged in is a superuser.
func (s *Session) LoggedInAsSuperuser() bool { return s.catalog().IsSuperuser(s.loginRole) }

// Terminated returns what Terminate was given, or nil.
func (s *Session) Terminated() *sqlerr.Error { return s.activity.terminated.Load() }

// StartIdleTimer terminates the session if it stays idle for longer than its
// settings allow. It returns nil if they set no limit.
func (s *Session) StartIdleTimer() *time.Timer {
	limit, code, name := s.settings.IdleTimeout, sqlerr.IdleSessionTimeout, "idle-session"
	if s.transaction != nil {
		limit, code, name = s.settings.IdleInTransactionTimeout, sqlerr.IdleInTransactionTimeout, "idle-in-transaction"
	}
	if limit == 0 {
		return nil
	}
	return time.AfterFunc(limit, func() { s.Terminate(sqlerr.New(code, "terminating connection due to %s timeout", name)) })
}

// Backends implements catalog.Session.
func (s *Session) Backends() []catalog.Backend {
	s.engine.mu.Lock()
	sessions := slices.Collect(maps.Values(s.engine.sessions))
	s.engine.mu.Unlock()
	slices.SortFunc(sessions, func(a, b *Session) int { return cmp.Compare(a.pid, b.pid) })

	scope := s.Scope()
	backends := make([]catalog.Backend, len(sessions))
	for i, other := range sessions {
		other.activity.mu.Lock()
		b := other.activity.backend
		other.activity.mu.Unlock()
		b.WaitingForLock, b.Query = other.activity.waiting.Load(), syntax.HidePassword(b.Query)
		if !scope.ActsAs(scope.User, b.User) {
			b = catalog.Backend{Database: b.Database, User: b.User, UserName: b.UserName, Application: b.Application, Query: "<insufficient privilege>"}
		}
		b.ProcessID = other.pid
		backends[i] = b
	}
	return backends
}

// signal cancels or terminates another session, and reports whether there is one.
func (s *Session) signal(pid int32, terminate bool) (bool, error) {
	target, scope := s.engine.session(pid), s.Scope()
	switch {
	case target == nil:
		s.Notice("WARNING", sqlerr.New(sqlerr.Warning, "PID %d is not a PostgreSQL backend process", pid))
		return false, nil
	case !scope.ActsAs(scope.User, target.loginRole) || scope.IsSuperuser(target.loginRole) && !scope.IsSuperuser(scope.User):
		return false, sqlerr.New(sqlerr.InsufficientPrivilege, "must be a member of the role whose session is being signalled")
	case terminate:
		target.Terminate(sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command"))
	default:
		target.cancelStatement()
	}
	return true, nil
}
