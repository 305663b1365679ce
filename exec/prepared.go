package exec

import (
	"maps"
	"slices"
	"time"

	"xpg/catalog"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// prepared is a statement with the types that its client was told of.
type prepared struct {
	*statement
	sql     string
	params  []*types.Type
	result  *Result
	created time.Time
	fromSQL bool
}

// Prepare parses and describes a statement. An OID of 0 leaves a parameter's type to be inferred.
func (s *Session) Prepare(name, sql string, parameterOIDs []uint32) error {
	work := s.startWork(sql)
	defer work.end()
	if name == "" {
		delete(s.prepared, "")
	}
	var declared []*types.Type
	for _, oid := range parameterOIDs {
		t := types.ByOID(oid)
		if t == nil && oid != 0 {
			return sqlerr.New(sqlerr.UndefinedObject, "type with OID %d does not exist", oid)
		}
		if t == types.Unknown {
			t = nil
		}
		declared = append(declared, t)
	}
	statements, err := s.parse(sql, declared, name == "")
	switch {
	case err != nil:
		return err
	case len(statements) > 1:
		return sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	case len(statements) == 0:
		statements = []*statement{{declared: declared}}
	}
	s.begin()
	return s.keepPrepared(name, &prepared{statement: statements[0], sql: sql, created: work.started})
}

func (s *Session) keepPrepared(name string, p *prepared) (err error) {
	if err := s.refuseIfFailed(p.statement); err != nil {
		return err
	}
	if p.params, p.result, err = s.describe(p.statement); err != nil {
		return err
	}
	if unknown := slices.Index(p.params, nil); unknown >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", unknown+1)
	}
	if s.prepared[name] != nil {
		return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
	}
	return s.storePrepared(name, p)
}

// describe returns the types of a statement's parameters, and its columns or nil.
func (s *Session) describe(st *statement) (params []*types.Type, result *Result, err error) {
	if st.syntax == nil {
		return st.declared, nil, nil
	}
	if st.syntax.IsQuery() {
		if st.plan == nil || st.plan.binding != s.bindTo(s.catalog()) {
			snapshot, err := s.transaction.Latest()
			if err != nil {
				return nil, nil, err
			}
			defer snapshot.Release()
			if _, err := s.planFor(st, snapshot); err != nil {
				return nil, nil, err
			}
		}
		if st.instance != nil {
			return nil, st.plan.result, nil
		}
		return st.plan.Params, st.plan.result, nil
	}
	if err := st.translate(); err != nil {
		return nil, nil, err
	}
	if params = st.declared; st.inner != nil {
		if params, _, err = s.describe(st.inner); err != nil {
			return nil, nil, err
		}
	}
	result, err = s.describeCommand(st.command)
	return params, result, err
}

// revalidate keeps the promise made to the client, after the catalog may have changed.
func (s *Session) revalidate(p *prepared) error {
	params, result, err := s.describe(p.statement)
	if err == nil && !slices.Equal(params, p.params) {
		p.statement = &statement{syntax: p.syntax, declared: p.params}
		_, result, err = s.describe(p.statement)
	}
	if err != nil {
		return err
	}
	if p.command != nil { // FETCH and EXECUTE follow what their name means now
		p.result = result
	}
	return requireSameColumns(p.result, result)
}

func requireSameColumns(promised, actual *Result) error {
	same := func(a, b Column) bool { return a.Type == b.Type && a.Typmod == b.Typmod && a.Name == b.Name }
	if promised == actual || promised != nil && actual != nil && slices.EqualFunc(promised.Columns, actual.Columns, same) {
		return nil
	}
	return sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type")
}

func (s *Session) findPrepared(name string) (*prepared, error) {
	switch p := s.prepared[name]; {
	case p != nil:
		return p, nil
	case name == "":
		return nil, sqlerr.New(sqlerr.InvalidStatementName, "unnamed prepared statement does not exist")
	default:
		return nil, sqlerr.New(sqlerr.InvalidStatementName, `prepared statement "%s" does not exist`, name)
	}
}

// DescribeStatement returns the OIDs of a statement's parameters, and its columns or nil.
func (s *Session) DescribeStatement(name string) ([]uint32, *Result, error) {
	p, err := s.findPrepared(name)
	if err == nil && p.result != nil {
		err = s.refuseIfFailed(nil)
	}
	if err != nil {
		return nil, nil, err
	}
	oids := make([]uint32, len(p.params))
	for i, t := range p.params {
		oids[i] = t.OID
	}
	return oids, p.result, nil
}

func (s *Session) deallocate(name string) error {
	if name == "" {
		s.closeNamedStatements()
		return nil
	}
	_, err := s.findPrepared(name)
	s.CloseStatement(name)
	return err
}

// executeArguments finds the statement that an EXECUTE names, and computes its parameters.
func (s *Session) executeArguments(c *command.Execute) (*prepared, []types.Value, error) {
	p, err := s.findPrepared(c.Name)
	if err != nil {
		return nil, nil, err
	}
	if p.syntax == nil || !p.syntax.IsQuery() {
		return nil, nil, sqlerr.Unsupported("EXECUTE of a statement other than a query or DML")
	}
	if err := s.revalidate(p); err != nil || len(p.params) == 0 {
		return p, nil, err
	}
	if len(c.Arguments) != len(p.params) {
		return nil, nil, sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, c.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.params), len(c.Arguments))
	}
	params := make([]types.Value, len(p.params))
	err = s.WithLatestRows(func(w *write.Statement) error {
		for i, text := range c.Arguments {
			argument, err := w.Expression(nil, text, p.params[i], types.NoTypmod, "EXECUTE parameter")
			if err == nil {
				params[i], err = argument.Eval(nil)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return p, params, err
}

// PreparedStatements implements catalog.Session.
func (s *Session) PreparedStatements() []catalog.PreparedStatement {
	var list []catalog.PreparedStatement
	for _, name := range slices.Sorted(maps.Keys(s.prepared)) {
		if p := s.prepared[name]; name != "" {
			list = append(list, catalog.PreparedStatement{Name: name, SQL: p.sql, Prepared: p.created, Parameters: p.params, FromSQL: p.fromSQL})
		}
	}
	return list
}
