package exec

import (
	"xpg/catalog"
	"xpg/exec/ddl"
	"xpg/exec/operators"
	"xpg/exec/xmlsql"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

// Functions such as query_to_xml run statements inside the one that calls them.
var _ xmlsql.Session = (*Session)(nil)

const maxNesting = 32

// Notify implements xmlsql.Session.
func (s *Session) Notify(notice *sqlerr.Error) { s.Notice("NOTICE", notice) }

// Catalog implements xmlsql.Session.
func (s *Session) Catalog() *catalog.Catalog { return s.catalog() }

// Query implements xmlsql.Session. It reads the snapshot of the calling statement.
func (s *Session) Query(sql string, each func(*types.Shape, []types.Value) error) error {
	return s.nested(sql, func(st *statement) error {
		errWrites := sqlerr.New(sqlerr.FeatureNotSupported, "only a query that reads is allowed in this function")
		if !st.syntax.IsQuery() {
			return errWrites
		}
		snapshot := s.reading
		if snapshot == nil {
			fresh, err := s.transaction.Snapshot()
			if err != nil {
				return err
			}
			defer fresh.Release()
			snapshot = fresh
		}
		planned, err := s.planFor(st, snapshot)
		if err != nil {
			return err
		}
		if planned.Writes {
			return errWrites
		}
		shape := &types.Shape{}
		for _, column := range planned.result.Columns {
			shape.Names, shape.Types = append(shape.Names, column.Name), append(shape.Types, column.Type)
		}
		run, err := operators.Start(planned.Query, new(s.operatorContext(snapshot, nil)))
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
	})
}

// Define implements xmlsql.Session.
func (s *Session) Define(sql string) error {
	return s.nested(sql, func(st *statement) error {
		if err := st.translate(); err != nil {
			return err
		}
		if err := s.RequireWritable(st.command.Tag()); err != nil {
			return err
		}
		return ddl.Run(s.definer(), st.command)
	})
}

func (s *Session) nested(sql string, run func(*statement) error) error {
	if s.nesting >= maxNesting {
		return sqlerr.New(sqlerr.StatementTooComplex, "statements are nested more than %d deep", maxNesting)
	}
	tree := s.resources.memory.NewHold()
	if err := tree.Cover(types.CompiledBytes * len(sql)); err != nil {
		return err
	}
	defer tree.Release()
	s.nesting++
	defer func() { s.nesting-- }()
	parsed, err := syntax.Parse(sql)
	if err == nil && len(parsed) != 1 {
		err = sqlerr.New(sqlerr.SyntaxError, "the function takes exactly one statement")
	}
	if err == nil {
		err = run(&statement{syntax: parsed[0]})
	}
	return withoutPosition(err)
}
