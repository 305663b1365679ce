package exec

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"xpg/catalog"
	"xpg/exec/ddl"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/tables"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/command"
)

// describeCommand returns the columns of a command's result, or nil.
func (s *Session) describeCommand(cmd command.Command) (*Result, error) {
	switch c := cmd.(type) {
	case *command.Show:
		result, _, err := s.show(c)
		return result, err
	case *command.Explain:
		_, result, err := explainOptions(c)
		return result, err
	case *command.Fetch:
		if p := s.portals[c.Cursor]; p != nil && p.result != nil && !c.Move {
			return &Result{Columns: p.result.Columns}, nil
		}
	case *command.Execute:
		if p := s.prepared[c.Name]; p != nil {
			return p.result, nil
		}
	}
	return nil, nil
}

// startCommand runs a statement other than a query or DML, up to its first row.
func (s *Session) startCommand(st *statement, params []types.Value) (out outcome, err error) {
	out.tag = st.command.Tag()
	switch c := st.command.(type) {
	case *command.Transaction:
		out.tag, err = s.transactionCommand(c)
	case *command.Set:
		err = s.setCommand(c)
	case *command.SetModes:
		err = s.setModes(c)
	case *command.Show:
		listed := &listedRows{}
		out.result, listed.rows, err = s.show(c)
		out.rows, out.uncounted = listed, true
	case *command.Explain:
		return s.explain(st, c, params)
	case *command.Prepare:
		err = s.keepPrepared(c.Name, &prepared{
			statement: &statement{syntax: c.Query, declared: c.Parameters},
			sql:       st.syntax.Text, created: types.ToTime(s.env.StatementStart), fromSQL: true,
		})
	case *command.Execute:
		p, arguments, err := s.executeArguments(c)
		if err != nil {
			return out, err
		}
		return s.start(p.statement, arguments)
	case *command.Deallocate:
		err = s.deallocate(c.Name)
	case *command.Discard:
		err = s.discard(c.What)
	case *command.DeclareCursor:
		err = s.declare(st, c, params)
	case *command.Fetch:
		return s.startFetch(c)
	case *command.CloseCursor:
		err = s.closeCursor(c.Name)
	case *command.Copy:
		out.tag, err = s.copy(st, c)
	case *command.CreateTableAs:
		out.tag, err = s.createTableAs(st, c, params)
	case *command.CreateMaterializedView:
		out.tag, err = s.createMaterialized(c)
	case *command.Refresh:
		err = s.refresh(c)
	case *command.SetConstraints:
		err = s.setConstraints(c)
	case *command.Vacuum:
		err = s.vacuum(c)
	case *command.Lock:
		err = s.lockTables(c)
	case *command.Idle:
	default:
		if err = s.RequireWritable(out.tag); err == nil {
			err = ddl.Run(s.definer(), c)
		}
	}
	return out, err
}

func (s *Session) definer() *draft.Editor {
	return &draft.Editor{Ctx: s.ctx, Txn: s.transaction.Txn, Session: s}
}

// Environment implements ddl.Session.
func (s *Session) Environment(c *catalog.Catalog) *bind.Environment {
	return &s.bindTo(c).Environment
}

// WithLatestRows implements ddl.Session.
func (s *Session) WithLatestRows(work func(*write.Statement) error) error {
	snapshot, err := s.transaction.Latest()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	return s.writeOn(snapshot, work)
}

// writeOn runs writes that come from no plan as one statement.
func (s *Session) writeOn(snapshot *txn.Snapshot, work func(*write.Statement) error) error {
	writes := s.newWrites(new(s.operatorContext(snapshot, nil)), snapshot)
	defer writes.Close()
	if err := work(writes); err != nil {
		return err
	}
	return writes.Finish()
}

// TemporarySchema implements ddl.Session.
func (s *Session) TemporarySchema() *catalog.Schema {
	if s.temp == 0 {
		s.temp = s.transaction.NewOID()
	}
	return &catalog.Schema{OID: s.temp, Name: "pg_temp_" + strconv.Itoa(int(s.pid)), Owner: catalog.BootstrapRole, Temporary: true}
}

func (s *Session) dropTemporary() error { return drop.TemporarySchema(s.definer(), s.temp) }

// applyOnCommit empties or drops the temporary tables that last for one transaction.
func (s *Session) applyOnCommit() error {
	if s.temp == 0 || !s.transaction.HasWritten() {
		return nil
	}
	tables := slices.DeleteFunc(s.transaction.LatestCatalog().Relations(), func(r *catalog.Relation) bool {
		return r.Schema != s.temp || r.OnCommit == catalog.PreserveRows
	})
	d := s.definer()
	d.Ctx = context.Background() // a commit at Sync belongs to no statement
	return drop.OnCommit(d, tables)
}

func (s *Session) discard(what string) error {
	switch what {
	case "PLANS":
		s.binding = nil
	case "SEQUENCES":
		s.sequences = sequenceMemory{}
	case "TEMP":
		return s.dropTemporary()
	default:
		if err := s.requireNoBlock("DISCARD ALL"); err != nil {
			return err
		}
		s.sequences, s.transaction.lasting = sequenceMemory{}, s.initial
		s.useSettings(s.initial)
		s.releaseSessionLocks()
		return errors.Join(s.closeCursor(""), s.deallocate(""), s.dropTemporary())
	}
	return nil
}

func (s *Session) createTableAs(st *statement, c *command.CreateTableAs, params []types.Value) (tag string, err error) {
	if err := s.RequireWritable(c.Tag()); err != nil {
		return "", err
	}
	run, err := s.startQuery(st.inner, params)
	if err != nil {
		return "", err
	}
	defer run.Close()
	table, err := tables.CreateAs(s.definer(), c, run.plan.Outputs)
	if table == nil || c.NoData {
		return c.Tag(), err
	}
	count, err := s.fill(table, run)
	return "SELECT " + strconv.FormatInt(count, 10), err
}

// fill inserts a query's rows into a table that has its columns.
func (s *Session) fill(table *catalog.Relation, run *queryRun) (count int64, err error) {
	err = s.writeOn(run.snapshot, func(w *write.Statement) error {
		writer, err := w.Table(table)
		for ; err == nil; count++ {
			values, ok, failure := run.Next()
			if !ok {
				return failure
			}
			row := writer.NewRow()
			copy(row.Values, values)
			err = writer.Insert(row)
		}
		return err
	})
	return count, err
}

// resolve finds a relation as a statement starting now would.
func (s *Session) resolve(name command.RelationName) (*catalog.Relation, error) {
	return s.bindTo(s.catalog()).Scope.Resolve(name.Database, name.Schema, name.Name)
}

// vacuum gives space back for the whole store, whichever tables are named.
// ANALYZE has nothing to gather, since row counts and path summaries are exact.
func (s *Session) vacuum(c *command.Vacuum) error {
	for _, name := range c.Tables {
		if _, err := s.resolve(name); err != nil {
			return err
		}
	}
	if !c.Vacuum {
		return nil
	}
	if err := s.requireNoBlock("VACUUM"); err != nil {
		return err
	}
	return s.engine.db.Vacuum(s.ctx)
}

// lockTables maps PostgreSQL's eight modes to xpg's two. Readers take no lock,
// so ACCESS SHARE needs none, and no mode keeps them out.
func (s *Session) lockTables(c *command.Lock) error {
	const accessShare, share = 1, 5
	if !s.inBlock() {
		return errNeedsBlock("LOCK TABLE")
	}
	for _, name := range c.Tables {
		table, err := s.resolve(name)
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
		scope := s.Scope()
		switch may := func(p catalog.Privilege) bool { return scope.Allows(scope.User, table, p) }; {
		case may(catalog.Update) || may(catalog.Delete) || may(catalog.Truncate):
		case c.Mode == accessShare && may(catalog.Select), c.Mode < share-1 && may(catalog.Insert):
		default:
			return scope.Require(table, catalog.Update)
		}
		if c.Mode != accessShare {
			if err := s.transaction.LockObject(s.ctx, table.OID, mode); err != nil {
				return err
			}
		}
	}
	return nil
}
