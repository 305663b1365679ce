package copying

import (
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/exec/copyio"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// Copier runs a session's COPY statements.
type Copier struct {
	Session *state.Session
	Runner  *queries.Runner
}

// Run carries out a COPY in either direction, and returns its command tag.
func (cp *Copier) Run(st *queries.Statement, c *command.Copy) (tag string, err error) {
	var count int64
	if c.From {
		count, err = cp.copyFrom(c)
	} else {
		count, err = cp.copyTo(st.Inner, c)
	}
	return "COPY " + strconv.FormatInt(count, 10), err
}

// tableQuery returns the query that reads what COPY table TO sends.
func (cp *Copier) tableQuery(c *command.Copy) (*queries.Statement, error) {
	table, err := cp.Session.Resolve(c.Table)
	if err != nil {
		return nil, err
	}
	if table.Kind != catalog.KindTable {
		return nil, sqlerr.New(sqlerr.WrongObjectType, `cannot copy from %s "%s"`, table.Kind, table.Name).WithHint("Try the COPY (SELECT ...) TO variant.")
	}
	if cp.Session.Settings.Portable && c.Columns != nil {
		// The catalogs may have shown a generated column as a plain one.
		table = table.Clone()
		for _, column := range table.Columns {
			column.Generated = false
		}
	}
	names, _, err := copyColumns(table, c.Columns)
	if err != nil {
		return nil, err
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = lexical.QuoteIdentifier(name)
	}
	statements, err := cp.Runner.Parse("SELECT "+strings.Join(quoted, ", ")+" FROM "+
		lexical.QuoteIdentifier(cp.Session.Scope().Schema(table.Schema).Name)+"."+lexical.QuoteIdentifier(table.Name), nil)
	if err != nil {
		return nil, err
	}
	return statements[0], nil
}

func (cp *Copier) copyTo(query *queries.Statement, c *command.Copy) (count int64, err error) {
	if query == nil {
		if query, err = cp.tableQuery(c); err != nil {
			return 0, err
		}
	}
	run, err := cp.Runner.Start(query, nil)
	if err != nil {
		return 0, err
	}
	defer run.Close()
	if run.Plan.Result == nil {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "COPY query must have a RETURNING clause")
	}
	out := copyOutput{session: cp.Session, columns: run.Plan.Result.Columns}
	var names []string
	for _, column := range out.columns {
		names = append(names, column.Name)
	}
	if out.format, err = cp.copyFormat(c, names); err != nil {
		return 0, err
	}
	out.client = cp.Session.Client.CopyOut(out.format.binary(), len(names))
	out.encoder = copyio.NewEncoder(&out, out.format.Options, len(names))
	if out.format.header {
		for _, name := range names {
			out.encoder.Name(name)
		}
		err = out.encoder.EndRow()
	}
	for ; err == nil; count++ {
		row, ok, failure := run.Next()
		if !ok {
			return count, out.end(failure)
		}
		err = out.row(row)
	}
	return 0, err
}

func (cp *Copier) copyFormat(c *command.Copy, columns []string) (*copyFormat, error) {
	format := copyio.Text
	if at := slices.IndexFunc(c.Options, func(o command.Option) bool { return o.Name == "format" }); at >= 0 {
		option := c.Options[at]
		known := slices.Index([]string{"text", "csv", "binary"}, option.Value)
		if known < 0 {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, option.Value).At(option.Position)
		}
		format = copyio.Format(known)
	}
	f := &copyFormat{Options: copyio.NewOptions(format), encoding: cp.Session.Settings.Encoding}
	f.Escape = 0
	for _, option := range c.Options {
		if err := f.set(option, c.From, columns); err != nil {
			return nil, err
		}
	}
	if f.Escape == 0 {
		f.Escape = f.Quote
	}
	return f, f.Validate()
}

func (cp *Copier) copyFrom(c *command.Copy) (count int64, err error) {
	table, snapshot, err := cp.lockCopyTarget(c.Table)
	if err != nil {
		return 0, err
	}
	defer snapshot.Release()
	in := copyInput{session: cp.Session, table: table}
	if in.names, in.positions, err = copyColumns(table, c.Columns); err != nil {
		return 0, err
	}
	if in.format, err = cp.copyFormat(c, in.names); err != nil {
		return 0, err
	}
	err = cp.Runner.WriteOn(snapshot, func(w *write.Statement) error {
		if err := in.prepare(w, c.Where); err != nil {
			return err
		}
		return in.withLocation(in.run())
	})
	return in.count, err
}

func (cp *Copier) lockCopyTarget(name command.RelationName) (*catalog.Relation, *txn.Snapshot, error) {
	for {
		snapshot, err := cp.Session.Transaction.Snapshot()
		if err != nil {
			return nil, nil, err
		}
		scope, current := cp.Session.BindTo(snapshot.Catalog).Scope, false
		table, err := scope.Resolve(name.Database, name.Schema, name.Name)
		switch {
		case err != nil:
		case table.Kind != catalog.KindTable || table.Rows != nil:
			err = sqlerr.New(sqlerr.WrongObjectType, `cannot copy to %s "%s"`, table.Kind, table.Name)
		default:
			if err = scope.Require(table, catalog.Insert); err == nil {
				current, err = cp.Runner.LockTargets("COPY FROM", []*catalog.Relation{table}, snapshot)
			}
		}
		if current {
			return table, snapshot, nil
		}
		snapshot.Release()
		if err != nil {
			return nil, nil, err
		}
	}
}
