package exec

import (
	"strconv"

	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// rowSource yields a statement's rows. A row is valid until the next call.
type rowSource interface {
	Next() (row []types.Value, ok bool, err error)
	Close()
}

// SimpleQuery runs the statements of a text, and sends their results to the client.
func (s *Session) SimpleQuery(sql string) error {
	work := s.startWork(sql)
	defer work.end()
	delete(s.prepared, "")
	s.ClosePortal("")
	statements, err := s.parse(sql, nil, true)
	if err != nil {
		return err
	}
	if len(statements) == 0 {
		s.client.Empty()
		return s.commitImplicit()
	}
	for i, st := range statements {
		if i > 0 {
			work.restartTimeout()
		}
		s.begin()
		s.transaction.compound = len(statements) > 1
		tag, err := s.runSimple(st)
		// The last statement is complete only once it has been committed.
		if err == nil && i == len(statements)-1 {
			err = s.commitImplicit()
		}
		if err != nil {
			return err
		}
		s.client.Complete(tag)
	}
	return nil
}

func (s *Session) runSimple(st *statement) (tag string, err error) {
	out, err := s.start(st, nil)
	if err != nil || out.rows == nil {
		return out.tag, err
	}
	defer out.rows.Close()
	if out.result != nil {
		s.client.Describe(*out.result)
	}
	count, _, err := s.sendRows(out.rows, out.result, 0)
	return out.tagAfter(count), err
}

// outcome is a statement that has been started.
type outcome struct {
	tag string
	// rows is nil if the statement is over. Its rows are only counted if result is nil.
	rows   rowSource
	result *Result
	// uncounted keeps the number of rows out of the tag.
	uncounted bool
	// writes says that the statement must run to its end once begun.
	writes bool
}

func (o *outcome) tagAfter(count int64) string {
	switch {
	case o.uncounted:
		return o.tag
	case o.tag == "INSERT":
		return "INSERT 0 " + strconv.FormatInt(count, 10)
	default:
		return o.tag + " " + strconv.FormatInt(count, 10)
	}
}

// sendRows passes on up to limit rows, or all if limit is not positive.
func (s *Session) sendRows(source rowSource, result *Result, limit int64) (count int64, more bool, err error) {
	for ; limit <= 0 || count < limit; count++ {
		row, ok, err := source.Next()
		if ok && result != nil {
			err = s.client.Row(*result, row)
		}
		if err == nil && count%256 == 255 {
			err = s.interrupted()
		}
		if !ok || err != nil {
			return count, false, err
		}
	}
	return count, true, nil
}

// start begins any statement in the open transaction.
func (s *Session) start(st *statement, params []types.Value) (outcome, error) {
	if err := s.refuseIfFailed(st); err != nil {
		return outcome{}, err
	}
	if err := s.interrupted(); err != nil {
		return outcome{}, err
	}
	if !st.syntax.IsQuery() {
		if err := st.translate(); err != nil {
			return outcome{}, err
		}
		return s.startCommand(st, params)
	}
	run, err := s.startQuery(st, params)
	if err != nil {
		return outcome{}, err
	}
	return outcome{tag: run.plan.Command, rows: run, result: run.plan.result, writes: run.plan.Command != "SELECT" || run.plan.Writes}, nil
}

// queryRun is one run of a query or of DML, on its own snapshot.
type queryRun struct {
	session  *Session
	plan     *cachedPlan
	snapshot *txn.Snapshot
	context  operators.Context
	writes   *write.Statement
	run      *operators.Run
	finished bool
	// template is set if the plan is one's.
	template *template
}

// prepareRun plans a query, and takes its snapshot once it holds the tables that it writes.
func (s *Session) prepareRun(st *statement, params []types.Value, willRun bool) (*queryRun, error) {
	for {
		snapshot, err := s.transaction.Snapshot()
		if err != nil {
			return nil, err
		}
		planned, err := s.planFor(st, snapshot)
		current := true
		if err == nil && planned.Writes && willRun {
			current, err = s.lockTargets(planned.Command, planned.targets, snapshot)
		}
		if err == nil && current {
			r := &queryRun{session: s, plan: planned, snapshot: snapshot, context: s.operatorContext(snapshot, params)}
			if in := st.instance; in != nil {
				r.template, r.context.Params = in.template, in.values
			}
			if planned.Writes {
				r.writes = s.newWrites(&r.context, snapshot)
			}
			return r, nil
		}
		snapshot.Release()
		if err != nil {
			return nil, err
		}
	}
}

// lockTargets keeps DDL off the tables that a statement writes. It reports false
// if the statement must start again, on a snapshot that has what it waited for.
func (s *Session) lockTargets(command string, tables []*catalog.Relation, snapshot *txn.Snapshot) (current bool, err error) {
	t := s.transaction
	waits := t.Waits()
	for _, table := range tables {
		if table.Shown() == catalog.KindMaterialized {
			return false, sqlerr.New(sqlerr.WrongObjectType, `cannot change materialized view "%s"`, table.Name)
		}
		if !table.Temporary {
			if err := s.RequireWritable(command); err != nil {
				return false, err
			}
		}
		if err := t.LockObject(s.ctx, table.OID, txn.Shared); err != nil {
			return false, err
		}
	}
	return t.Catalog() == snapshot.Catalog && t.Waits() == waits, nil
}

func (s *Session) operatorContext(snapshot *txn.Snapshot, params []types.Value) operators.Context {
	return operators.Context{
		Ctx: s.ctx, Params: params, Env: &s.env, WorkMem: s.workMem(), Spill: s.resources.spill,
		Tables: rows.NewTables(snapshot, s), Services: &s.services,
	}
}

func (s *Session) newWrites(context *operators.Context, snapshot *txn.Snapshot) *write.Statement {
	writes := write.NewStatement(s.transaction.Txn, snapshot, &s.bindTo(snapshot.Catalog).Binder, &s.transaction.deferrals, context)
	context.Writes = writes
	return writes
}

func (s *Session) startQuery(st *statement, params []types.Value) (*queryRun, error) {
	r, err := s.prepareRun(st, params, true)
	if err != nil {
		return nil, err
	}
	if err := r.rewind(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// rewind starts the run from its first row.
func (r *queryRun) rewind() (err error) {
	if r.run != nil {
		r.run.Close()
	}
	r.context.Ctx, r.finished = r.session.ctx, false
	r.session.reading = r.snapshot
	r.run, err = operators.Start(r.plan.Query, &r.context)
	r.session.reading = nil
	return err
}

func (r *queryRun) Next() ([]types.Value, bool, error) {
	if r.finished {
		return nil, false, nil
	}
	r.context.Ctx, r.session.reading = r.session.ctx, r.snapshot
	row, ok, err := r.run.Next()
	r.session.reading = nil
	if r.finished = !ok; !ok && err == nil && r.writes != nil {
		err = r.writes.Finish()
	}
	if !ok && r.template != nil {
		r.template.noteRun(r.session.workStarted)
	}
	return row, ok, err
}

func (r *queryRun) Close() {
	if r.run != nil {
		r.run.Close()
	}
	if r.writes != nil {
		r.writes.Close()
	}
	r.snapshot.Release()
}

// listedRows is the result of a command that has all its rows at hand.
type listedRows struct{ rows [][]types.Value }

func (l *listedRows) Next() ([]types.Value, bool, error) {
	if len(l.rows) == 0 {
		return nil, false, nil
	}
	row := l.rows[0]
	l.rows = l.rows[1:]
	return row, true, nil
}

func (*listedRows) Close() {}
