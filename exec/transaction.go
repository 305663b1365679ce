package exec

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/advisory"
	"xpg/exec/portals"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// transactionControl begins and ends a session's transactions, and keeps their savepoints.
type transactionControl struct {
	session  *state.Session
	runner   *queries.Runner
	definer  *definer
	portals  *portals.Table
	advisory *advisory.Holder
	// counters are the database's.
	counters *catalog.Counters
}

// begin opens an implicit transaction, unless one is open.
func (tc *transactionControl) begin() {
	if tc.session.Transaction != nil {
		return
	}
	t := &state.Transaction{Txn: tc.session.Server.DB.Begin(), Modes: tc.session.Settings.DefaultModes, Entry: tc.session.Settings, Lasting: tc.session.Settings}
	t.Isolation, t.Waiter = state.IsolationLevels[t.Modes.Isolation], tc.session
	t.Store().LabelLocks(tc.session.Backend.PID)
	t.Charge(tc.session.Budget.Memory)
	tc.session.Transaction, tc.session.Env.TransactionStart = t, tc.session.Env.StatementStart
}

func (tc *transactionControl) commitImplicit() error {
	if tc.session.Transaction == nil || tc.session.Transaction.Explicit {
		return nil
	}
	return tc.commit()
}

// commit ends the transaction, also when it fails.
func (tc *transactionControl) commit() error {
	t := tc.session.Transaction
	err := tc.checkDeferred()
	if err == nil {
		err = tc.portals.HoldCursors()
	}
	if err == nil {
		tc.portals.CloseUnheld()
		err = tc.definer.applyOnCommit()
	}
	if err == nil {
		err = t.Commit()
		t.Txn = nil
	}
	if err != nil {
		tc.rollback()
		return err
	}
	tc.counters[catalog.Commits].Add(1)
	tc.portals.DetachHeld()
	tc.advisory.ReleaseTransactionLocks(0)
	tc.session.Transaction = nil
	tc.session.UseSettings(t.Lasting)
	return nil
}

func (tc *transactionControl) rollback() {
	if t := tc.session.Transaction; t != nil {
		tc.counters[catalog.Rollbacks].Add(1)
		tc.undoAll(t)
		tc.session.Transaction = nil
	}
}

func (tc *transactionControl) undoAll(t *state.Transaction) {
	tc.portals.CloseOpenedAfter(0)
	if t.Txn != nil {
		t.Rollback()
		t.Txn = nil
	}
	tc.advisory.ReleaseTransactionLocks(0)
	tc.session.UseSettings(t.Entry)
}

func (tc *transactionControl) undoTo(t *state.Transaction, to state.Savepoint) {
	tc.portals.CloseOpenedAfter(to.PortalsOpened)
	t.RollbackTo(to.Mark)
	tc.advisory.ReleaseTransactionLocks(to.AdvisoryLocks)
	t.Lasting, t.Modes, t.Deferrals = to.Lasting, to.Modes, to.Deferrals
	tc.session.UseSettings(to.Current)
}

// abort undoes what an error has doomed at once, so that its locks hold nobody up.
func (tc *transactionControl) abort() {
	t := tc.session.Transaction
	switch {
	case t == nil || t.Failed:
	case !t.Explicit:
		tc.rollback()
	case len(t.Savepoints) == 0:
		t.Failed = true
		tc.undoAll(t)
	default:
		t.Failed = true
		tc.undoTo(t, t.Savepoints[len(t.Savepoints)-1])
	}
}

// refuseIfFailed lets through only the statements that end a failed transaction.
func (tc *transactionControl) refuseIfFailed(st *queries.Statement) error {
	if tc.session.Transaction == nil || !tc.session.Transaction.Failed || st != nil && st.EndsFailedTransaction() {
		return nil
	}
	return sqlerr.New(sqlerr.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")
}

func (tc *transactionControl) transactionCommand(c *command.Transaction) (tag string, err error) {
	t := tc.session.Transaction
	switch c.Action {
	case command.BeginTransaction, command.StartTransaction:
		if t.Explicit {
			tc.session.Notice("WARNING", sqlerr.New(sqlerr.ActiveSQLTransaction, "there is already a transaction in progress"))
		}
		t.Explicit = true
		return c.Tag(), tc.session.SetModes(&command.SetModes{Modes: c.Modes})
	case command.CommitTransaction, command.RollbackTransaction:
		return tc.endTransaction(c)
	default:
		return c.Tag(), tc.savepointCommand(c)
	}
}

func (tc *transactionControl) endTransaction(c *command.Transaction) (tag string, err error) {
	t := tc.session.Transaction
	if !t.Explicit {
		if c.Chain {
			return "", state.ErrNeedsBlock(c.Tag() + " AND CHAIN")
		}
		tc.session.Notice("WARNING", sqlerr.New(sqlerr.NoActiveSQLTransaction, "there is no transaction in progress"))
	}
	if t.Failed || c.Action == command.RollbackTransaction {
		tag = "ROLLBACK"
		tc.rollback()
	} else {
		tag = "COMMIT"
		if err := tc.commit(); err != nil {
			return "", err
		}
	}
	if c.Chain {
		tc.begin()
		tc.session.Transaction.Explicit = true
		err = tc.session.UseModes(t.Modes)
	}
	return tag, err
}

func (tc *transactionControl) savepointCommand(c *command.Transaction) error {
	t := tc.session.Transaction
	if !t.Explicit {
		return state.ErrNeedsBlock(map[command.TransactionAction]string{
			command.MakeSavepoint: "SAVEPOINT", command.ReleaseSavepoint: "RELEASE SAVEPOINT", command.RollbackToSavepoint: "ROLLBACK TO SAVEPOINT",
		}[c.Action])
	}
	if c.Action == command.MakeSavepoint {
		if err := t.CoverSavepoints(len(t.Savepoints) + 1); err != nil {
			return err
		}
		mark, err := t.Savepoint()
		if err == nil {
			t.Savepoints = append(t.Savepoints, state.Savepoint{Name: c.Savepoint, Mark: mark, Current: tc.session.Settings, Lasting: t.Lasting, Modes: t.Modes, Deferrals: t.Deferrals, PortalsOpened: t.PortalsOpened, AdvisoryLocks: tc.advisory.TransactionLocks()})
		}
		return err
	}
	for i, found := range slices.Backward(t.Savepoints) {
		switch {
		case found.Name != c.Savepoint:
			continue
		case c.Action == command.ReleaseSavepoint:
			t.Savepoints, t.Modes = slices.Delete(t.Savepoints, i, len(t.Savepoints)), found.Modes
		default:
			t.Savepoints, t.Failed = slices.Delete(t.Savepoints, i+1, len(t.Savepoints)), false
			tc.undoTo(t, found)
		}
		return nil
	}
	return sqlerr.New(sqlerr.InvalidSavepoint, `savepoint "%s" does not exist`, c.Savepoint)
}

func (tc *transactionControl) setConstraints(c *command.SetConstraints) error {
	if !tc.session.InBlock() {
		tc.session.Notice("WARNING", state.ErrNeedsBlock(c.Tag()))
	}
	var named []catalog.OID
	for _, name := range c.Names {
		constraints := tc.constraintsNamed(name)
		if constraints == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" does not exist`, name.Name)
		}
		for _, constraint := range constraints {
			if c.Deferred && !constraint.Deferrable {
				return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not deferrable`, name.Name)
			}
			named = append(named, constraint.OID)
		}
	}
	tc.session.Transaction.Deferrals.Set(named, c.Deferred)
	return tc.settleConstraints()
}

// constraintsNamed looks in the first schema that has a constraint of the name.
func (tc *transactionControl) constraintsNamed(name command.RelationName) (found []*catalog.Constraint) {
	scope := tc.session.BindTo(tc.session.Catalog()).Scope
	for _, schema := range scope.FullPath() {
		if name.Schema != "" {
			if given := scope.FindSchema(name.Schema); given != nil {
				schema = given.OID
			} else {
				return nil
			}
		}
		for _, table := range scope.Relations() {
			if constraint := table.ConstraintNamed(name.Name); constraint != nil && table.Schema == schema {
				found = append(found, constraint)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

func (tc *transactionControl) settleConstraints() error {
	if !tc.session.Transaction.Deferrals.Pending() {
		return nil
	}
	return tc.runner.WithLatestRows((*write.Statement).CheckDeferred)
}

// checkDeferred makes all the checks that have waited for the commit.
func (tc *transactionControl) checkDeferred() error {
	if !tc.session.Transaction.Deferrals.Pending() {
		return nil
	}
	tc.session.Transaction.Deferrals.MakeAllImmediate()
	return tc.settleConstraints()
}
