package exec

import (
	"xpg/catalog"
	"xpg/exec/ddl"
	"xpg/exec/operators"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/exec/xmlsql"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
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
		query, err := n.start(st)
		if err != nil {
			return err
		}
		defer query.Close()
		for {
			row, ok, err := query.Next()
			if ok {
				err = each(query.shape, row)
			}
			if !ok || err != nil {
				return err
			}
		}
	})
}

// Open implements xmlsql.Session.
func (n *nestedStatements) Open(sql string) (cursor xmlsql.Cursor, err error) {
	err = n.nested(sql, func(st *queries.Statement) error {
		query, err := n.start(st)
		if err == nil {
			cursor = query
		}
		return err
	})
	return cursor, err
}

func errNestedWrite() error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "only a query that reads is allowed in this function")
}

// nestedQuery is a query that runs on the snapshot of the calling statement.
type nestedQuery struct {
	session *state.Session
	shape   *types.Shape
	context operators.Context
	run     *operators.Run
	release func()
}

func (n *nestedStatements) start(st *queries.Statement) (*nestedQuery, error) {
	if !st.Syntax.IsQuery() {
		return nil, errNestedWrite()
	}
	snapshot, release, err := n.runner.RunningSnapshot()
	if err != nil {
		return nil, err
	}
	query := &nestedQuery{session: n.session, shape: &types.Shape{}, context: n.runner.OperatorContext(snapshot, nil), release: release}
	planned, err := n.runner.PlanFor(st, snapshot)
	if err == nil && planned.Writes {
		err = errNestedWrite()
	}
	if err == nil {
		query.run, err = operators.Start(planned.Query, &query.context)
	}
	if err != nil {
		release()
		return nil, err
	}
	for _, column := range planned.Result.Columns {
		query.shape.Names, query.shape.Types = append(query.shape.Names, column.Name), append(query.shape.Types, column.Type)
	}
	return query, nil
}

// Next implements xmlsql.Cursor. The caller may be a cursor too, each of whose FETCHes can be cancelled.
func (q *nestedQuery) Next() ([]types.Value, bool, error) {
	q.context.Ctx = q.session.Ctx
	return q.run.Next()
}

// Close implements xmlsql.Cursor.
func (q *nestedQuery) Close() {
	q.run.Close()
	q.release()
}

// LockViews implements xmlsql.Session.
func (n *nestedStatements) LockViews(table *catalog.Relation) (*catalog.Catalog, error) {
	if err := n.session.RequireWritable(new(command.SaveInferredView).Tag()); err != nil {
		return nil, err
	}
	d := n.definer.editor()
	if err := d.DependOn(table.OID); err != nil {
		return nil, err
	}
	// No schema has the table's OID, so this is the lock of no real name.
	err := d.Txn.LockName(d.Ctx, table.OID, "views")
	return d.Txn.LatestCatalog(), err
}

// SaveView implements xmlsql.Session.
func (n *nestedStatements) SaveView(c *command.SaveInferredView) error {
	tree := n.session.Budget.Memory.NewHold()
	if err := tree.Cover(types.CompiledBytes * len(c.Definition)); err != nil {
		return err
	}
	defer tree.Release()
	return queries.WithoutPosition(ddl.Run(n.definer.editor(), c))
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
