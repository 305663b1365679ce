package queries

import (
	"xpg/catalog"
	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Run is one run of a query or of DML, on its own snapshot.
type Run struct {
	runner   *Runner
	Plan     *Plan
	snapshot *txn.Snapshot
	Context  operators.Context
	Writes   *write.Statement
	run      *operators.Run
	finished bool
	// template is set if the plan is one's.
	template *template
}

// purpose is why a run is prepared. One that is only to be explained locks nothing.
type purpose uint8

// The purposes.
const (
	ToRun purpose = iota
	ToExplain
)

// Start plans a query or DML, and opens it. The caller closes the run.
func (q *Runner) Start(st *Statement, params []types.Value) (*Run, error) {
	r, err := q.Prepare(st, params, ToRun)
	if err != nil {
		return nil, err
	}
	if err := r.Rewind(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Prepare plans a query, and takes its snapshot once it holds the tables that it writes.
func (q *Runner) Prepare(st *Statement, params []types.Value, purpose purpose) (*Run, error) {
	for {
		snapshot, err := q.Session.Transaction.Snapshot()
		if err != nil {
			return nil, err
		}
		planned, err := q.PlanFor(st, snapshot)
		current := true
		if err == nil && planned.Writes && purpose == ToRun {
			current, err = q.LockTargets(planned.Command, planned.targets, snapshot)
		}
		if err == nil && current {
			r := &Run{runner: q, Plan: planned, snapshot: snapshot, Context: q.OperatorContext(snapshot, params)}
			if in := st.Instance; in != nil {
				r.template, r.Context.Params = in.template, in.values
			}
			if planned.Writes {
				r.Writes = q.newWrites(&r.Context, snapshot)
			}
			return r, nil
		}
		snapshot.Release()
		if err != nil {
			return nil, err
		}
	}
}

// LockTargets keeps DDL off the tables that a statement writes. It reports false
// if the statement must start again, on a snapshot that has what it waited for.
func (q *Runner) LockTargets(command string, tables []*catalog.Relation, snapshot *txn.Snapshot) (current bool, err error) {
	t := q.Session.Transaction
	waits := t.Waits()
	for _, table := range tables {
		if table.Shown() == catalog.KindMaterialized {
			return false, sqlerr.New(sqlerr.WrongObjectType, `cannot change materialized view "%s"`, table.Name)
		}
		if !table.Temporary {
			if err := q.Session.RequireWritable(command); err != nil {
				return false, err
			}
		}
		if err := t.LockObject(q.Session.Ctx, table.OID, txn.Shared); err != nil {
			return false, err
		}
	}
	return t.Catalog() == snapshot.Catalog && t.Waits() == waits, nil
}

// OperatorContext returns what the operators need to read a snapshot.
func (q *Runner) OperatorContext(snapshot *txn.Snapshot, params []types.Value) operators.Context {
	return operators.Context{
		Context: execution.Context{Ctx: q.Session.Ctx, Params: params, Env: &q.Session.Env, WorkMem: q.Session.WorkMem(), Spill: q.Session.Budget.Spill, Services: &q.Session.Services},
		Tables:  rows.NewTables(snapshot, q.Virtual),
	}
}

func (q *Runner) newWrites(context *operators.Context, snapshot *txn.Snapshot) *write.Statement {
	writes := write.NewStatement(q.Session.Transaction.Txn, snapshot, &q.Session.BindTo(snapshot.Catalog).Binder, &q.Session.Transaction.Deferrals, context)
	context.Writes = writes
	return writes
}

// Rewind starts the run from its first row.
func (r *Run) Rewind() (err error) {
	if r.run != nil {
		r.run.Close()
	}
	r.Context.Ctx, r.finished = r.runner.Session.Ctx, false
	r.runner.reading = r.snapshot
	r.run, err = operators.Start(r.Plan.Query, &r.Context)
	r.runner.reading = nil
	return err
}

// Next implements RowSource. After the last row, it checks the foreign keys of what was written.
func (r *Run) Next() ([]types.Value, bool, error) {
	if r.finished {
		return nil, false, nil
	}
	r.Context.Ctx, r.runner.reading = r.runner.Session.Ctx, r.snapshot
	row, ok, err := r.run.Next()
	r.runner.reading = nil
	r.finished = !ok
	if !ok && err == nil && r.Writes != nil {
		err = r.Writes.Finish()
	}
	if !ok && r.template != nil {
		r.template.noteRun(r.runner.Session.WorkStarted)
	}
	return row, ok, err
}

// Close releases the run's operators and its snapshot.
func (r *Run) Close() {
	if r.run != nil {
		r.run.Close()
	}
	if r.Writes != nil {
		r.Writes.Close()
	}
	r.snapshot.Release()
}
