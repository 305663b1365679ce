package exec

import (
	"errors"

	"xpg/catalog"
	"xpg/exec/advisory"
	"xpg/exec/copying"
	"xpg/exec/ddl"
	"xpg/exec/operators"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// executor starts any statement, by handing it to the part of the session that runs its kind.
type executor struct {
	session      *state.Session
	runner       *queries.Runner
	definer      *definer
	copier       *copying.Copier
	transactions *transactionControl
	portals      *portals.Table
	prepared     *prepared.Table
	sequences    *sequenceMemory
	advisory     *advisory.Holder
}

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

func (x *executor) explain(st *queries.Statement, c *command.Explain, params []types.Value) (queries.Outcome, error) {
	options, result, err := explainOptions(c)
	if err != nil {
		return queries.Outcome{}, err
	}
	subject := st.Inner
	if err := subject.Translate(); err != nil {
		return queries.Outcome{}, err
	}
	if execute, isExecute := subject.Command.(*command.Execute); isExecute {
		p, arguments, err := x.executeArguments(execute)
		if err != nil {
			return queries.Outcome{}, err
		}
		subject, params = p.Statement, arguments
	}
	purpose := queries.ToExplain
	if options.Analyze {
		purpose = queries.ToRun
	}
	run, err := x.runner.Prepare(subject, params, purpose)
	if err != nil {
		return queries.Outcome{}, err
	}
	defer run.Close()
	options.Withhold = !mayReadAll(run.Plan.Binding.Scope, run.Plan.Query)
	lines, err := operators.Explain(run.Plan.Query, &run.Context, options)
	if err == nil && run.Writes != nil {
		err = run.Writes.Finish()
	}
	listed := &queries.ListedRows{}
	for _, line := range lines {
		listed.Rows = append(listed.Rows, []types.Value{types.Text(line)})
	}
	return queries.Outcome{Tag: c.Tag(), Rows: listed, Result: result, Uncounted: true}, err
}

// vacuum gives space back for the whole store, whichever tables are named.
// ANALYZE has nothing to gather, since row counts and path summaries are exact.
func (x *executor) vacuum(c *command.Vacuum) error {
	for _, name := range c.Tables {
		if _, err := x.session.Resolve(name); err != nil {
			return err
		}
	}
	if !c.Vacuum {
		return nil
	}
	if err := x.session.RequireNoBlock("VACUUM"); err != nil {
		return err
	}
	return x.session.Server.DB.Vacuum(x.session.Ctx)
}

// lockTables maps PostgreSQL's eight modes to xpg's two. Readers take no lock,
// so ACCESS SHARE needs none, and no mode keeps them out.
func (x *executor) lockTables(c *command.Lock) error {
	const accessShare, share = 1, 5
	if !x.session.InBlock() {
		return state.ErrNeedsBlock("LOCK TABLE")
	}
	for _, name := range c.Tables {
		table, err := x.session.Resolve(name)
		if err != nil {
			return err
		}
		if table.Kind != catalog.KindTable && table.Kind != catalog.KindView {
			return sqlerr.New(sqlerr.WrongObjectType, `cannot lock relation "%s"`, table.Name)
		}
		mode := txn.Shared
		if c.Mode >= share {
			mode = txn.Exclusive
		}
		if c.NoWait {
			mode |= txn.NoWait
		}
		scope := x.session.Scope()
		switch may := func(p catalog.Privilege) bool { return scope.Allows(scope.User, table, p) }; {
		case may(catalog.Update) || may(catalog.Delete) || may(catalog.Truncate):
		case c.Mode == accessShare && may(catalog.Select), c.Mode < share-1 && may(catalog.Insert):
		default:
			return scope.Require(table, catalog.Update)
		}
		if c.Mode != accessShare {
			if err := x.session.Transaction.LockObject(x.session.Ctx, table.OID, mode); err != nil {
				return err
			}
		}
	}
	return nil
}
