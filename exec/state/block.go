package state

import (
	"xpg/exec/frontend"
	"xpg/exec/settings"
	"xpg/internal/sqlerr"
)

// Status returns the state of the transaction.
func (s *Session) Status() frontend.Status {
	switch {
	case s.Transaction == nil:
		return frontend.Idle
	case s.Transaction.Failed:
		return frontend.FailedTransaction
	default:
		return frontend.InTransaction
	}
}

// InBlock reports whether the transaction was begun with BEGIN, or spans several statements of one text.
func (s *Session) InBlock() bool { return s.Transaction.Explicit || s.Transaction.Compound }

// ErrNeedsBlock is for a statement that means nothing unless InBlock holds.
func ErrNeedsBlock(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", what)
}

// RequireNoBlock is for the statements that a rollback could not undo.
func (s *Session) RequireNoBlock(what string) error {
	if s.InBlock() {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", what)
	}
	return nil
}

// RequireWritable refuses a change in a read-only transaction.
func (s *Session) RequireWritable(what string) error {
	if s.Transaction.Modes.ReadOnly {
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", what)
	}
	return nil
}

// UseModes changes the open transaction's modes, as far as it is not too late.
func (s *Session) UseModes(modes settings.Modes) error {
	t := s.Transaction
	var change string
	switch {
	case modes.Isolation != t.Modes.Isolation:
		change = "SET TRANSACTION ISOLATION LEVEL"
	case modes.Deferrable != t.Modes.Deferrable:
		change = "SET TRANSACTION [NOT] DEFERRABLE"
	case t.Modes.ReadOnly && !modes.ReadOnly:
		change = "SET TRANSACTION READ WRITE"
	}
	switch {
	case change != "" && t.HasRead():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s must be called before any query", change)
	case change != "" && len(t.Savepoints) > 0:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s must not be called in a subtransaction", change)
	}
	t.Modes, t.Isolation = modes, IsolationLevels[modes.Isolation]
	return nil
}
