package exec

import (
	"context"
	"slices"
	"strconv"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/tables"
	"xpg/exec/ddl/views"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/command"
	"xpg/sqlxml/syntax"
)

// definer runs a session's DDL, and is its draft.Session.
type definer struct {
	session *state.Session
	runner  *queries.Runner
}

func (df *definer) editor() *draft.Editor {
	return &draft.Editor{Ctx: df.session.Ctx, Txn: df.session.Transaction.Txn, Session: df}
}

// Environment implements draft.Session.
func (df *definer) Environment(c *catalog.Catalog) *bind.Environment {
	return &df.session.BindTo(c).Environment
}

func (df *definer) WithLatestRows(work func(*write.Statement) error) error {
	return df.runner.WithLatestRows(work)
}

// TemporarySchema implements draft.Session.
func (df *definer) TemporarySchema() *catalog.Schema {
	if df.session.Temp == 0 {
		df.session.Temp = df.session.Transaction.NewOID()
	}
	return &catalog.Schema{OID: df.session.Temp, Name: "pg_temp_" + strconv.Itoa(int(df.session.Backend.PID)), Owner: catalog.BootstrapRole, Temporary: true}
}

func (df *definer) SessionUser() catalog.OID { return df.session.Settings.SessionUser }

func (df *definer) SettingValue(c *command.Set) (string, error) { return df.session.SettingValue(c) }

func (df *definer) Notice(severity string, notice *sqlerr.Error) { df.session.Notice(severity, notice) }

func (df *definer) dropTemporary() error { return drop.TemporarySchema(df.editor(), df.session.Temp) }

// applyOnCommit empties or drops the temporary tables that last for one transaction.
func (df *definer) applyOnCommit() error {
	if df.session.Temp == 0 || !df.session.Transaction.HasWritten() {
		return nil
	}
	tables := slices.DeleteFunc(df.session.Transaction.LatestCatalog().Relations(), func(r *catalog.Relation) bool {
		return r.Schema != df.session.Temp || r.OnCommit == catalog.PreserveRows
	})
	d := df.editor()
	d.Ctx = context.Background() // a commit at Sync belongs to no statement
	return drop.OnCommit(d, tables)
}

func (df *definer) createTableAs(st *queries.Statement, c *command.CreateTableAs, params []types.Value) (tag string, err error) {
	if err := df.session.RequireWritable(c.Tag()); err != nil {
		return "", err
	}
	run, err := df.runner.Start(st.Inner, params)
	if err != nil {
		return "", err
	}
	defer run.Close()
	table, err := tables.CreateAs(df.editor(), c, run.Plan.Outputs)
	if table == nil || c.NoData {
		return c.Tag(), err
	}
	count, err := df.runner.Fill(table, run)
	return "SELECT " + strconv.FormatInt(count, 10), err
}

func (df *definer) createMaterialized(c *command.CreateMaterializedView) (tag string, err error) {
	if err := df.session.RequireWritable(c.Tag()); err != nil {
		return "", err
	}
	view, err := views.CreateMaterialized(df.editor(), c)
	if view == nil || c.NoData {
		return c.Tag(), err
	}
	count, err := df.materialize(view)
	return "SELECT " + strconv.FormatInt(count, 10), err
}

func (df *definer) refresh(c *command.Refresh) error {
	if err := df.session.RequireWritable(c.Tag()); err != nil {
		return err
	}
	view, err := views.EmptyMaterialized(df.editor(), c)
	if err == nil && !c.NoData {
		_, err = df.materialize(view)
	}
	return err
}

// materialize fills an empty materialized view. Its query runs as its owner, who
// must not gain what the role that refreshes it may read.
func (df *definer) materialize(view *catalog.Relation) (count int64, err error) {
	parsed, err := syntax.Parse(view.View.Definition)
	if err != nil {
		return 0, err
	}
	own, lasting, known := df.session.Settings, df.session.Transaction.Lasting, df.session.Catalog()
	df.session.ActsForOwner = true
	df.session.UseSettings(own.WithUsers(known.Role(view.Owner), nil))
	defer func() {
		df.session.ActsForOwner, df.session.Transaction.Lasting = false, lasting
		df.session.UseSettings(own)
	}()
	run, err := df.runner.Start(&queries.Statement{Syntax: parsed[0], View: view}, nil)
	if err != nil {
		return 0, queries.WithoutPosition(err)
	}
	defer run.Close()
	return df.runner.Fill(view, run)
}
