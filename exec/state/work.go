package state

import (
	"context"
	"time"

	"xpg/exec/activity"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// work is a stretch in which the session is active for its client.
type work struct {
	session *Session
	sql     string
	Started time.Time
	cancel  context.CancelCauseFunc
	timeout *time.Timer
}

// StartWork makes the session active and cancelable, until the work's end.
func (s *Session) StartWork(sql string) work {
	w := work{session: s, sql: sql, Started: time.Now()}
	s.Ctx, w.cancel = context.WithCancelCause(context.Background())
	s.Budget.Guard.Begin(s.Ctx)
	s.WorkStarted, s.Env.StatementStart = w.Started, types.FromTime(w.Started)
	s.Backend.ShowActive(sql, w.Started, s.Status(), w.cancel)
	w.RestartTimeout()
	return w
}

// RestartTimeout gives the next statement its whole statement_timeout.
func (w *work) RestartTimeout() {
	if w.timeout != nil {
		w.timeout.Stop()
	}
	if limit := w.session.Settings.StatementTimeout; limit > 0 {
		cancel := w.cancel
		w.timeout = time.AfterFunc(limit, func() {
			cancel(sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to statement timeout"))
		})
	}
}

// End shows the session as waiting for its client, and logs the work if it was slow.
func (w *work) End() {
	if w.timeout != nil {
		w.timeout.Stop()
	}
	s := w.session
	s.Env.Settle()
	elapsed := s.PublishState().Sub(w.Started)
	if limit := s.Server.SlowStatement; limit > 0 && elapsed >= limit {
		s.Server.Log.Info("slow statement", "pid", s.Backend.PID, "user", s.Login.User,
			"duration", elapsed.Round(time.Microsecond), "sql", syntax.Redact(activity.Shorten(w.sql)))
	}
}

// PublishState shows the session as waiting for its client, and returns the time.
func (s *Session) PublishState() time.Time {
	shown := activity.StateUnchanged
	switch {
	case s.Transaction == nil:
		shown = activity.StateIdle
	case s.Transaction.Failed:
		shown = activity.StateAborted
	case s.Transaction.Explicit:
		shown = activity.StateInTransaction
	}
	return s.Backend.ShowWaitingForClient(shown)
}
