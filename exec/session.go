package exec

import (
	"context"
	"errors"
	"time"

	"xpg/catalog"
	"xpg/exec/activity"
	"xpg/exec/advisory"
	"xpg/exec/frontend"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/settings"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/charset"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Session is one connection. After any of its methods returns an error, the
// caller must pass it to Fail.
type Session struct {
	state        *state.Session
	runner       *queries.Runner
	definer      *definer
	executor     *executor
	transactions *transactionControl
	portals      *portals.Table
	prepared     *prepared.Table
	advisory     *advisory.Holder
	// reported is the settings that the client last heard of.
	reported *settings.Settings
}

// Fail aborts the transaction after an error, and returns the error for the client.
func (s *Session) Fail(err error) *sqlerr.Error {
	s.transactions.abort()
	s.state.PublishState()
	failure := txn.Translate(err)
	if errors.Is(err, context.Canceled) {
		failure = activity.ErrCanceled()
	}
	if failure.Code == sqlerr.InternalError || failure.Code == sqlerr.DataCorrupted ||
		failure.Code == sqlerr.DiskFull || failure.Code == sqlerr.IOError {
		s.state.Server.Log.Error("statement failed", "pid", s.state.Backend.PID, "sqlstate", string(failure.Code), "error", failure.Message)
	}
	return failure
}

// ClientEncoding is the encoding of all text to and from the client.
func (s *Session) ClientEncoding() *charset.Charset { return s.state.Settings.Encoding }

// SettingsToReport lists the changes that the client has not been told of.
func (s *Session) SettingsToReport() []catalog.Setting {
	if s.reported == s.state.Settings {
		return nil
	}
	earlier := s.reported
	s.reported = s.state.Settings
	return s.state.Settings.Reported(earlier)
}

// LoggedInAsSuperuser reports whether the role that logged in is a superuser.
func (s *Session) LoggedInAsSuperuser() bool {
	return s.state.Catalog().IsSuperuser(s.state.Backend.Role)
}

// StartIdleTimer terminates the session if it stays idle for longer than its
// settings allow. It returns nil if they set no limit.
func (s *Session) StartIdleTimer() *time.Timer {
	limit, code, name := s.state.Settings.IdleTimeout, sqlerr.IdleSessionTimeout, "idle-session"
	if s.state.Transaction != nil {
		limit, code, name = s.state.Settings.IdleInTransactionTimeout, sqlerr.IdleInTransactionTimeout, "idle-in-transaction"
	}
	if limit == 0 {
		return nil
	}
	return time.AfterFunc(limit, func() { s.Terminate(sqlerr.New(code, "terminating connection due to %s timeout", name)) })
}

// Close rolls back what is open, and drops the session's temporary tables.
func (s *Session) Close() {
	session := s.state
	defer session.Server.Backends.Unregister(session.Backend)
	defer session.Budget.Release()
	defer session.Env.Settle()
	defer s.advisory.ReleaseSessionLocks()
	s.transactions.rollback()
	s.portals.CloseAll()
	if session.Temp == 0 {
		return
	}
	session.Ctx = context.Background()
	session.Budget.Guard.Begin(session.Ctx)
	s.transactions.begin()
	err := s.definer.dropTemporary()
	if err == nil {
		err = s.transactions.commit()
	}
	if err != nil {
		s.transactions.rollback()
		session.Server.Log.Warn("temporary tables stay until the next start", "pid", s.ProcessID(), "error", err.Error())
	}
}

// Terminate makes the session's connection end. Any goroutine may call it.
func (s *Session) Terminate(cause *sqlerr.Error) { s.state.Backend.Terminate(cause) }

// Terminated returns what Terminate was given, or nil.
func (s *Session) Terminated() *sqlerr.Error { return s.state.Backend.Terminated() }

// ProcessID identifies the session among the engine's.
func (s *Session) ProcessID() int32 { return s.state.Backend.PID }

// CancelKey is the secret that Engine.Cancel needs.
func (s *Session) CancelKey() uint32 { return s.state.Backend.CancelKey }

// Env is what the text of values depends on.
func (s *Session) Env() *types.Env { return &s.state.Env }

// Status returns the state of the transaction.
func (s *Session) Status() frontend.Status { return s.state.Status() }
