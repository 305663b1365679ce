package exec

import (
	"fmt"

	"xpg/exec/frontend"
	"xpg/exec/portals"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Prepare parses and describes a statement. An OID of 0 leaves a parameter's type to be inferred.
func (s *Session) Prepare(name, sql string, parameterOIDs []uint32) error {
	work := s.state.StartWork(sql)
	defer work.End()
	if name == "" {
		s.prepared.Close("")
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
	parse := s.runner.Parse
	if name == "" {
		parse = s.runner.ParseForOneRun
	}
	statements, err := parse(sql, declared)
	switch {
	case err != nil:
		return err
	case len(statements) > 1:
		return sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	case len(statements) == 0:
		statements = []*queries.Statement{{Declared: declared}}
	}
	s.transactions.begin()
	return s.executor.keepPrepared(name, &prepared.Entry{Statement: statements[0], SQL: sql, Created: work.Started})
}

// DescribeStatement returns the OIDs of a statement's parameters, and its columns or nil.
func (s *Session) DescribeStatement(name string) ([]uint32, *frontend.Result, error) {
	p, err := s.prepared.Find(name)
	if err == nil && p.Result != nil {
		err = s.transactions.refuseIfFailed(nil)
	}
	if err != nil {
		return nil, nil, err
	}
	oids := make([]uint32, len(p.Params))
	for i, t := range p.Params {
		oids[i] = t.OID
	}
	return oids, p.Result, nil
}

// CloseStatement forgets a prepared statement, if there is one.
func (s *Session) CloseStatement(name string) { s.prepared.Close(name) }

// Bind makes a portal of a prepared statement. It keeps no reference to values.
func (s *Session) Bind(portalName, statementName string, values [][]byte, formats, resultFormats frontend.Formats) error {
	p, err := s.prepared.Find(statementName)
	if err != nil {
		return err
	}
	if len(values) != len(p.Params) {
		return sqlerr.New(sqlerr.ProtocolViolation, `bind message supplies %d parameters, but prepared statement "%s" requires %d`,
			len(values), statementName, len(p.Params))
	}
	if err := s.transactions.refuseIfFailed(p.Statement); err != nil {
		return err
	}
	work := s.state.StartWork(p.SQL)
	defer work.End()
	s.transactions.begin()
	if err := s.executor.revalidate(p); err != nil {
		return err
	}
	bound := &portals.Portal{SQL: p.SQL, Statement: p.Statement, Params: make([]types.Value, len(values))}
	for i, data := range values {
		if bound.Params[i], err = s.decodeParameter(data, p.Params[i], formats.Binary(i)); err != nil {
			failure := sqlerr.From(err)
			failure.Context = fmt.Sprintf("portal parameter $%d", i+1)
			return failure
		}
	}
	if p.Result != nil {
		if len(resultFormats) > 1 && len(resultFormats) != len(p.Result.Columns) {
			return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns",
				len(resultFormats), len(p.Result.Columns))
		}
		bound.Result = &frontend.Result{Columns: p.Result.Columns, Formats: resultFormats}
	}
	return s.portals.Add(portalName, bound)
}

func (s *Session) decodeParameter(data []byte, t *types.Type, binary bool) (types.Value, error) {
	if data == nil {
		return types.Null, nil
	}
	if binary {
		return s.state.Settings.Encoding.ParseBinary(data, t, types.NoTypmod, &s.state.Env)
	}
	text, err := s.state.Settings.Encoding.Decode(string(data))
	if err != nil {
		return types.Null, err
	}
	return t.Parse(text, types.NoTypmod, &s.state.Env)
}

// DescribePortal returns a portal's columns, or nil.
func (s *Session) DescribePortal(name string) (*frontend.Result, error) {
	p, err := s.portals.Find(name, "portal")
	if err != nil || p.Result == nil {
		return nil, err
	}
	return p.Result, s.transactions.refuseIfFailed(nil)
}

// Execute runs a portal, and stops after limit rows if that is positive.
func (s *Session) Execute(name string, limit int64) (suspended bool, err error) {
	p, err := s.portals.Find(name, "portal")
	if err != nil {
		return false, err
	}
	if p.Statement.Syntax == nil {
		s.state.Client.Empty()
		return false, nil
	}
	if err := s.transactions.refuseIfFailed(p.Statement); err != nil {
		return false, err
	}
	work := s.state.StartWork(p.SQL)
	defer work.End()
	s.transactions.begin()
	if p.Result == nil {
		limit = 0
	}

	var source queries.RowSource = &queries.ListedRows{}
	switch {
	case p.Started && p.Result == nil, p.IsBroken():
		return false, portals.ErrCannotRun(name)
	case !p.Started:
		if err := s.executor.startPortal(p, limit); err != nil {
			return false, err
		}
		if p.Outcome.Rows == nil {
			s.state.Client.Complete(p.Outcome.Tag)
			return false, nil
		}
		if p.Cursor == nil {
			source = p.Outcome.Rows
			defer source.Close()
		}
	}
	if p.Cursor != nil {
		source = p.Cursor
	}
	count, suspended, err := s.sendRows(source, p.Result, limit)
	p.Failed = err != nil
	if err == nil && !suspended {
		s.state.Client.Complete(p.Outcome.TagAfter(count))
	}
	return suspended, err
}

// ClosePortal closes a portal or a cursor, if there is one.
func (s *Session) ClosePortal(name string) { s.portals.Close(name) }

// Sync commits an implicit transaction.
func (s *Session) Sync() error {
	defer s.state.PublishState()
	return s.transactions.commitImplicit()
}
