package exec

import (
	"xpg/catalog"
	"xpg/exec/ddl"
	"xpg/exec/operators"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// nestedStatements lets functions such as query_to_xml run statements inside the one that calls them.
type nestedStatements struct {
	session *state.Session
	runner  *queries.Runner
	definer *definer
	depth   int
}

const maxNesting = 32

// Notify implements xmlsql.Session.
func (n *nestedStatements) Notify(notice *sqlerr.Error) { n.session.Notice("NOTICE", notice) }

// Catalog implements xmlsql.Session.
func (n *nestedStatements) Catalog() *catalog.Catalog { return n.session.Catalog() }

// Query implements xmlsql.Session. It reads the snapshot of the calling statement.
func (n *nestedStatements) Query(sql string, each func(*types.Shape, []types.Value) error) error {
	return n.nested(sql, func(st *queries.Statement) error {
		if !st.Syntax.IsQuery() {
			return errNestedWrite()
		}
		return n.runner.WithRunningSnapshot(func(snapshot *txn.Snapshot) error { return n.read(st, snapshot, each) })
	})
}

func errNestedWrite() error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "only a query that reads is allowed in this function")
}

// read runs a query on a snapshot, and hands over its rows.
func (n *nestedStatements) read(st *queries.Statement, snapshot *txn.Snapshot, each func(*types.Shape, []types.Value) error) error {
	planned, err := n.runner.PlanFor(st, snapshot)
	if err != nil {
		return err
	}
	if planned.Writes {
		return errNestedWrite()
	}
	shape := &types.Shape{}
	for _, column := range planned.Result.Columns {
		shape.Names, shape.Types = append(shape.Names, column.Name), append(shape.Types, column.Type)
	}
	run, err := operators.Start(planned.Query, new(n.runner.OperatorContext(snapshot, nil)))
	if err != nil {
		return err
	}
	defer run.Close()
	for {
		row, ok, err := run.Next()
		if ok {
			err = each(shape, row)
		}
		if !ok || err != nil {
			return err
		}
	}
}

// Define implements xmlsql.Session.
func (n *nestedStatements) Define(sql string) error {
	return n.nested(sql, func(st *queries.Statement) error {
		if err := st.Translate(); err != nil {
			return err
		}
		if err := n.session.RequireWritable(st.Command.Tag()); err != nil {
			return err
		}
		return ddl.Run(n.definer.editor(), st.Command)
	})
}

func (n *nestedStatements) nested(sql string, run func(*queries.Statement) error) error {
	if n.depth >= maxNesting {
		return sqlerr.New(sqlerr.StatementTooComplex, "statements are nested more than %d deep", maxNesting)
	}
	tree := n.session.Budget.Memory.NewHold()
	if err := tree.Cover(types.CompiledBytes * len(sql)); err != nil {
		return err
	}
	defer tree.Release()
	n.depth++
	defer func() { n.depth-- }()
	parsed, err := syntax.Parse(sql)
	if err == nil && len(parsed) != 1 {
		err = sqlerr.New(sqlerr.SyntaxError, "the function takes exactly one statement")
	}
	if err == nil {
		err = run(&queries.Statement{Syntax: parsed[0]})
	}
	return queries.WithoutPosition(err)
}
