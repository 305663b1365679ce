package exec

import (
	"slices"
	"time"

	"xpg/exec/settings"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// transaction is a session's open transaction. One that is not explicit ends
// with its simple query, or at Sync.
type transaction struct {
	// Txn is nil once a failure has rolled everything back.
	*txn.Txn
	explicit, failed bool
	// compound is set within a simple query of several statements.
	compound bool
	modes    settings.Modes
	// entry is what a rollback restores. lasting is what a commit leaves: the
	// settings without SET LOCAL.
	entry, lasting *settings.Settings
	savepoints     []savepoint
	deferrals      write.Deferrals
	// portals and advisoryLocks are counted, so that a savepoint can tell which came after it.
	portals, advisoryLocks int
	portable               portableCatalog
}

type savepoint struct {
	name             string
	mark             txn.Savepoint
	current, lasting *settings.Settings
	modes            settings.Modes
	deferrals        write.Deferrals
	portals          int
	advisoryLocks    int
}

var isolationLevels = map[string]txn.Isolation{"repeatable read": txn.RepeatableRead, "serializable": txn.Serializable}

// Status returns the state of the transaction.
func (s *Session) Status() Status {
	switch {
	case s.transaction == nil:
		return Idle
	case s.transaction.failed:
		return FailedTransaction
	default:
		return InTransaction
	}
}

// begin opens an implicit transaction, unless one is open.
func (s *Session) begin() {
	if s.transaction != nil {
		return
	}
	t := &transaction{Txn: s.engine.db.Begin(), modes: s.settings.DefaultModes, entry: s.settings, lasting: s.settings}
	t.Isolation, t.Waiter = isolationLevels[t.modes.Isolation], lockWaiter{s}
	t.Charge(s.resources.memory)
	s.transaction, s.env.TransactionStart = t, s.env.StatementStart
}

// Sync commits an implicit transaction.
func (s *Session) Sync() error {
	defer s.publishState()
	return s.commitImplicit()
}

func (s *Session) commitImplicit() error {
	if s.transaction == nil || s.transaction.explicit {
		return nil
	}
	return s.commit()
}

// commit ends the transaction, also when it fails.
func (s *Session) commit() error {
	t := s.transaction
	err := s.checkDeferred()
	if err == nil {
		err = s.holdCursors()
	}
	if err == nil {
		s.closePortals(func(p *portal) bool { return !p.isHeld() })
		err = s.applyOnCommit()
	}
	if err == nil {
		err = t.Commit()
		t.Txn = nil
	}
	if err != nil {
		s.rollback()
		return err
	}
	for _, p := range s.portals {
		p.serial = 0
	}
	s.releaseTransactionLocks(t, 0)
	s.transaction = nil
	s.useSettings(t.lasting)
	return nil
}

func (s *Session) rollback() {
	if t := s.transaction; t != nil {
		s.undoAll(t)
		s.transaction = nil
	}
}

func (s *Session) undoAll(t *transaction) {
	s.closePortals(func(p *portal) bool { return p.serial > 0 })
	if t.Txn != nil {
		t.Rollback()
		t.Txn = nil
	}
	s.releaseTransactionLocks(t, 0)
	s.useSettings(t.entry)
}

func (s *Session) undoTo(t *transaction, to savepoint) {
	s.closePortals(func(p *portal) bool { return p.serial > to.portals })
	t.RollbackTo(to.mark)
	s.releaseTransactionLocks(t, to.advisoryLocks)
	t.lasting, t.modes, t.deferrals = to.lasting, to.modes, to.deferrals
	s.useSettings(to.current)
}

// abort undoes what an error has doomed at once, so that its locks hold nobody up.
func (s *Session) abort() {
	t := s.transaction
	switch {
	case t == nil || t.failed:
	case !t.explicit:
		s.rollback()
	case len(t.savepoints) == 0:
		t.failed = true
		s.undoAll(t)
	default:
		t.failed = true
		s.undoTo(t, t.savepoints[len(t.savepoints)-1])
	}
}

// refuseIfFailed lets through only the statements that end a failed transaction.
func (s *Session) refuseIfFailed(st *statement) error {
	if s.transaction == nil || !s.transaction.failed || st != nil && st.endsFailure() {
		return nil
	}
	return sqlerr.New(sqlerr.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")
}

func (s *Session) inBlock() bool { return s.transaction.explicit || s.transaction.compound }

func errNeedsBlock(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", what)
}

// requireNoBlock is for the statements that a rollback could not undo.
func (s *Session) requireNoBlock(what string) error {
	if s.inBlock() {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", what)
	}
	return nil
}

// RequireWritable refuses a change in a read-only transaction.
func (s *Session) RequireWritable(what string) error {
	if s.transaction.modes.ReadOnly {
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", what)
	}
	return nil
}

func (s *Session) transactionCommand(c *command.Transaction) (tag string, err error) {
	t := s.transaction
	switch c.Action {
	case command.BeginTransaction, command.StartTransaction:
		if t.explicit {
			s.Notice("WARNING", sqlerr.New(sqlerr.ActiveSQLTransaction, "there is already a transaction in progress"))
		}
		t.explicit = true
		return c.Tag(), s.setModes(&command.SetModes{Modes: c.Modes})
	case command.CommitTransaction, command.RollbackTransaction:
		return s.endTransaction(c)
	default:
		return c.Tag(), s.savepointCommand(c)
	}
}

func (s *Session) endTransaction(c *command.Transaction) (tag string, err error) {
	t := s.transaction
	if !t.explicit {
		if c.Chain {
			return "", errNeedsBlock(c.Tag() + " AND CHAIN")
		}
		s.Notice("WARNING", sqlerr.New(sqlerr.NoActiveSQLTransaction, "there is no transaction in progress"))
	}
	if t.failed || c.Action == command.RollbackTransaction {
		tag = "ROLLBACK"
		s.rollback()
	} else if tag, err = "COMMIT", s.commit(); err != nil {
		return "", err
	}
	if c.Chain {
		s.begin()
		s.transaction.explicit = true
		err = s.useModes(t.modes)
	}
	return tag, err
}

func (s *Session) savepointCommand(c *command.Transaction) error {
	t := s.transaction
	if !t.explicit {
		return errNeedsBlock(map[command.TransactionAction]string{
			command.MakeSavepoint: "SAVEPOINT", command.ReleaseSavepoint: "RELEASE SAVEPOINT", command.RollbackToSavepoint: "ROLLBACK TO SAVEPOINT",
		}[c.Action])
	}
	if c.Action == command.MakeSavepoint {
		if err := t.CoverSavepoints(len(t.savepoints) + 1); err != nil {
			return err
		}
		mark, err := t.Savepoint()
		if err == nil {
			t.savepoints = append(t.savepoints, savepoint{c.Savepoint, mark, s.settings, t.lasting, t.modes, t.deferrals, t.portals, t.advisoryLocks})
		}
		return err
	}
	for i, found := range slices.Backward(t.savepoints) {
		switch {
		case found.name != c.Savepoint:
			continue
		case c.Action == command.ReleaseSavepoint:
			t.savepoints, t.modes = slices.Delete(t.savepoints, i, len(t.savepoints)), found.modes
		default:
			t.savepoints, t.failed = slices.Delete(t.savepoints, i+1, len(t.savepoints)), false
			s.undoTo(t, found)
		}
		return nil
	}
	return sqlerr.New(sqlerr.InvalidSavepoint, `savepoint "%s" does not exist`, c.Savepoint)
}

// useModes changes the open transaction's modes, as far as it is not too late.
func (s *Session) useModes(modes settings.Modes) error {
	t := s.transaction
	var change string
	switch {
	case modes.Isolation != t.modes.Isolation:
		change = "SET TRANSACTION ISOLATION LEVEL"
	case modes.Deferrable != t.modes.Deferrable:
		change = "SET TRANSACTION [NOT] DEFERRABLE"
	case t.modes.ReadOnly && !modes.ReadOnly:
		change = "SET TRANSACTION READ WRITE"
	}
	switch {
	case change != "" && t.HasRead():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s must be called before any query", change)
	case change != "" && len(t.savepoints) > 0:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s must not be called in a subtransaction", change)
	}
	t.modes, t.Isolation = modes, isolationLevels[modes.Isolation]
	return nil
}

// lockWaiter applies lock_timeout, and shows the wait in pg_stat_activity.
type lockWaiter struct{ session *Session }

func (w lockWaiter) StartWait() (limit time.Duration) {
	w.session.activity.waiting.Store(true)
	return w.session.settings.LockTimeout
}

func (w lockWaiter) EndWait() { w.session.activity.waiting.Store(false) }
