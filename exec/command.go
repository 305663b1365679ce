package exec

import (
	"errors"

	"xpg/exec/ddl"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// start begins any statement in the open transaction.
func (x *executor) start(st *queries.Statement, params []types.Value) (queries.Outcome, error) {
	if err := x.transactions.refuseIfFailed(st); err != nil {
		return queries.Outcome{}, err
	}
	if err := x.session.Interrupted(); err != nil {
		return queries.Outcome{}, err
	}
	if !st.Syntax.IsQuery() {
		if err := st.Translate(); err != nil {
			return queries.Outcome{}, err
		}
		return x.startCommand(st, params)
	}
	run, err := x.runner.Start(st, params)
	if err != nil {
		return queries.Outcome{}, err
	}
	return queries.Outcome{Tag: run.Plan.Command, Rows: run, Result: run.Plan.Result, Writes: run.Plan.Command != "SELECT" || run.Plan.Writes}, nil
}

// startCommand runs a statement other than a query or DML, up to its first row.
func (x *executor) startCommand(st *queries.Statement, params []types.Value) (out queries.Outcome, err error) {
	out.Tag = st.Command.Tag()
	switch c := st.Command.(type) {
	case *command.Transaction:
		out.Tag, err = x.transactions.transactionCommand(c)
	case *command.Set:
		err = x.session.SetCommand(c)
	case *command.SetModes:
		err = x.session.SetModes(c)
	case *command.SetSnapshot:
		err = x.importSnapshot(c.Name)
	case *command.Show:
		listed := &queries.ListedRows{}
		out.Result, listed.Rows, err = x.session.Show(c)
		out.Rows, out.Uncounted = listed, true
	case *command.Explain:
		return x.explain(st, c, params)
	case *command.Prepare:
		err = x.keepPrepared(c.Name, &prepared.Entry{
			Statement: &queries.Statement{Syntax: c.Query, Declared: c.Parameters},
			SQL:       st.Syntax.Text, Created: types.ToTime(x.session.Env.StatementStart), FromSQL: true,
		})
	case *command.Execute:
		p, arguments, err := x.executeArguments(c)
		if err != nil {
			return out, err
		}
		return x.start(p.Statement, arguments)
	case *command.Deallocate:
		err = x.prepared.Deallocate(c.Name)
	case *command.Discard:
		err = x.discard(c.What)
	case *command.DeclareCursor:
		err = x.declare(st, c, params)
	case *command.Fetch:
		return x.startFetch(c)
	case *command.CloseCursor:
		err = x.portals.CloseCursor(c.Name)
	case *command.Copy:
		out.Tag, err = x.copier.Run(st, c)
	case *command.CreateTableAs:
		out.Tag, err = x.definer.createTableAs(st, c, params)
	case *command.CreateMaterializedView:
		out.Tag, err = x.definer.createMaterialized(c)
	case *command.Refresh:
		err = x.definer.refresh(c)
	case *command.SetConstraints:
		err = x.transactions.setConstraints(c)
	case *command.Vacuum:
		err = x.vacuum(c)
	case *command.Lock:
		err = x.lockTables(c)
	case *command.Idle:
	default:
		if err = x.session.RequireWritable(out.Tag); err == nil {
			err = ddl.Run(x.definer.editor(), c)
		}
	}
	return out, err
}

func (x *executor) importSnapshot(name string) error {
	if len(x.session.Transaction.Savepoints) > 0 {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "SET TRANSACTION SNAPSHOT must be called before any query")
	}
	return x.session.Transaction.ImportSnapshot(name)
}

func (x *executor) discard(what string) error {
	switch what {
	case "PLANS":
		x.session.ForgetPlans()
	case "SEQUENCES":
		x.sequences.forget()
	case "TEMP":
		return x.definer.dropTemporary()
	default:
		if err := x.session.RequireNoBlock("DISCARD ALL"); err != nil {
			return err
		}
		x.sequences.forget()
		x.session.Transaction.Lasting = x.session.Initial
		x.session.UseSettings(x.session.Initial)
		x.advisory.ReleaseSessionLocks()
		return errors.Join(x.portals.CloseCursor(""), x.prepared.Deallocate(""), x.definer.dropTemporary())
	}
	return nil
}

func (x *executor) declare(st *queries.Statement, c *command.DeclareCursor, params []types.Value) error {
	if !c.Hold && !x.session.InBlock() {
		return state.ErrNeedsBlock("DECLARE CURSOR")
	}
	run, err := x.runner.Start(st.Inner, params)
	if err != nil {
		return err
	}
	return x.portals.AddCursor(st, c, run)
}

func (x *executor) startFetch(cmd *command.Fetch) (queries.Outcome, error) {
	p, err := x.portals.Find(cmd.Cursor, "cursor")
	if err != nil {
		return queries.Outcome{}, err
	}
	if !p.Started && p.Result != nil && p.Statement.Command == nil {
		if err := x.startPortal(p, 1); err != nil {
			return queries.Outcome{}, err
		}
	}
	if p.Cursor == nil || p.IsBroken() {
		return queries.Outcome{}, portals.ErrCannotRun(cmd.Cursor)
	}
	rows, err := p.Cursor.Fetch(cmd)
	if err != nil {
		return queries.Outcome{}, err
	}
	out := queries.Outcome{Tag: cmd.Tag(), Rows: rows}
	if !cmd.Move {
		out.Result = p.Result
	}
	return out, nil
}

// startPortal starts the statement. If limit is positive, its rows are read in parts and
// go to a cursor; else the caller closes them.
func (x *executor) startPortal(p *portals.Portal, limit int64) (err error) {
	p.Started = true
	defer func() { p.Failed = err != nil }()
	if p.Outcome, err = x.start(p.Statement, p.Params); err != nil || p.Outcome.Rows == nil {
		return err
	}
	if err := requireSameColumns(p.Result, p.Outcome.Result); err != nil {
		p.Outcome.Rows.Close()
		return err
	}
	if limit <= 0 {
		return nil
	}
	return p.ReadInParts(x.session)
}
