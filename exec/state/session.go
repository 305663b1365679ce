package state

import (
	"context"
	"log/slog"
	"time"

	"xpg/catalog"
	"xpg/exec/activity"
	"xpg/exec/frontend"
	"xpg/exec/paths"
	"xpg/exec/resources"
	"xpg/exec/settings"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Server is what the sessions of one server share. Any goroutine may use it.
type Server struct {
	DB        *txn.Database
	Functions *builtin.Registry
	Defaults  *settings.Settings
	Backends  *activity.Registry
	Started   time.Time
	Log       *slog.Logger
	// SlowStatement is the time from which a statement is logged; 0 logs none.
	SlowStatement time.Duration
}

// Session is what all the parts of one session work on.
type Session struct {
	Server  *Server
	Client  frontend.Client
	Login   frontend.Login
	Backend *activity.Backend
	Budget  *resources.Budget
	// Services is what SQL functions can reach of the session.
	Services builtin.Services
	// Names resolves the values of regclass and its kin.
	Names types.Names

	// Settings is changed by UseSettings alone. Initial is what RESET goes back to.
	Settings, Initial *settings.Settings
	// Env follows Settings, and has the clock.
	Env types.Env
	// binding is kept while its scope and settings hold, and plans are cached against it.
	binding *Binding
	// Temp is the session's own schema, or 0.
	Temp catalog.OID

	// Transaction is nil between transactions.
	Transaction *Transaction
	// Ctx and WorkStarted are the running statement's.
	Ctx         context.Context
	WorkStarted time.Time
	// ActsForOwner is set while a materialized view is filled, when the role must not change.
	ActsForOwner bool
}

// Binding is everything that the meaning of a statement depends on.
type Binding struct {
	write.Binder
	settings *settings.Settings
	temp     catalog.OID
}

// Notice sends a notice, unless client_min_messages holds it back.
func (s *Session) Notice(severity string, notice *sqlerr.Error) {
	if s.Settings.Shows(severity) {
		s.Client.Notice(severity, notice)
	}
}

// Interrupted returns why the running statement must stop, or nil.
func (s *Session) Interrupted() error {
	if s.Ctx.Err() != nil {
		return context.Cause(s.Ctx)
	}
	return nil
}

// WorkMem is how many bytes an operator or a cursor may hold before it spills.
func (s *Session) WorkMem() int64 { return s.Budget.WorkMem(s.Settings.WorkMem) }

// PathOptions returns the settings for paths.
func (s *Session) PathOptions() paths.Options {
	options := s.Settings.Paths
	options.WorkMem, options.Spill = s.WorkMem(), s.Budget.Spill
	return options
}

// UseSettings makes some settings the current ones, and brings Env in step with them.
func (s *Session) UseSettings(next *settings.Settings) {
	if s.Settings == next {
		return
	}
	s.Settings = next
	env := next.Env
	env.TransactionStart, env.StatementStart, env.Names = s.Env.TransactionStart, s.Env.StatementStart, s.Names
	env.Guard = s.Budget.Guard
	s.Env = env
	s.Backend.SetApplication(next.Get("application_name"))
}

// StartWait implements txn.Waiter: it shows the wait in pg_stat_activity, and returns lock_timeout.
func (s *Session) StartWait() (limit time.Duration) {
	s.Backend.StartLockWait()
	return s.Settings.LockTimeout
}

// EndWait implements txn.Waiter.
func (s *Session) EndWait() { s.Backend.EndLockWait() }
