package exec

import (
	"fmt"
	"time"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// portal is a statement with its parameters, or a cursor. The two share a
// namespace: FETCH reads a portal, and Execute reads a cursor.
type portal struct {
	sql     string
	created time.Time
	// serial orders the portals of the open transaction from 1. It is 0 for a
	// cursor held from an earlier one.
	serial int

	statement *statement
	params    []types.Value
	result    *Result

	started, failed bool
	outcome         outcome
	// cursor has the rows of a portal that is read in parts.
	cursor *cursor
}

func (p *portal) isHeld() bool { return p.cursor != nil && p.cursor.hold }

// isBroken reports whether an error has cut the portal's rows short. A savepoint lets it outlive that.
func (p *portal) isBroken() bool { return p.failed || p.cursor != nil && p.cursor.broken }

func errCannotRun(portal string) error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, portal)
}

func (s *Session) addPortal(name string, p *portal) error {
	if name == "" {
		s.ClosePortal("")
	} else if s.portals[name] != nil {
		return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, name)
	}
	if err := s.resources.keep(keptBytes(name, p.sql, p.params)); err != nil {
		return err
	}
	s.transaction.portals++
	p.serial, p.created = s.transaction.portals, types.ToTime(s.env.StatementStart)
	s.portals[name] = p
	return nil
}

func (s *Session) findPortal(name, noun string) (*portal, error) {
	if p := s.portals[name]; p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, noun, name)
}

// ClosePortal closes a portal or a cursor, if there is one.
func (s *Session) ClosePortal(name string) {
	if p := s.portals[name]; p != nil {
		delete(s.portals, name)
		s.resources.forget(keptBytes(name, p.sql, p.params))
		if p.cursor != nil {
			p.cursor.close()
		}
	}
}

func (s *Session) closePortals(which func(*portal) bool) {
	for name, p := range s.portals {
		if which(p) {
			s.ClosePortal(name)
		}
	}
}

// Bind makes a portal of a prepared statement. It keeps no reference to values.
func (s *Session) Bind(portalName, statementName string, values [][]byte, formats, resultFormats Formats) error {
	p, err := s.findPrepared(statementName)
	if err != nil {
		return err
	}
	if len(values) != len(p.params) {
		return sqlerr.New(sqlerr.ProtocolViolation, `bind message supplies %d parameters, but prepared statement "%s" requires %d`,
			len(values), statementName, len(p.params))
	}
	if err := s.refuseIfFailed(p.statement); err != nil {
		return err
	}
	work := s.startWork(p.sql)
	defer work.end()
	s.begin()
	if err := s.revalidate(p); err != nil {
		return err
	}
	bound := &portal{sql: p.sql, statement: p.statement, params: make([]types.Value, len(values))}
	for i, data := range values {
		if bound.params[i], err = s.decodeParameter(data, p.params[i], formats.Binary(i)); err != nil {
			failure := sqlerr.From(err)
			failure.Context = fmt.Sprintf("portal parameter $%d", i+1)
			return failure
		}
	}
	if p.result != nil {
		if len(resultFormats) > 1 && len(resultFormats) != len(p.result.Columns) {
			return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns",
				len(resultFormats), len(p.result.Columns))
		}
		bound.result = &Result{Columns: p.result.Columns, Formats: resultFormats}
	}
	return s.addPortal(portalName, bound)
}

func (s *Session) decodeParameter(data []byte, t *types.Type, binary bool) (types.Value, error) {
	if data == nil {
		return types.Null, nil
	}
	if binary {
		return s.settings.Encoding.ParseBinary(data, t, types.NoTypmod, &s.env)
	}
	text, err := s.settings.Encoding.Decode(string(data))
	if err != nil {
		return types.Null, err
	}
	return t.Parse(text, types.NoTypmod, &s.env)
}

// DescribePortal returns a portal's columns, or nil.
func (s *Session) DescribePortal(name string) (*Result, error) {
	p, err := s.findPortal(name, "portal")
	if err != nil || p.result == nil {
		return nil, err
	}
	return p.result, s.refuseIfFailed(nil)
}

// Execute runs a portal, and stops after limit rows if that is positive.
func (s *Session) Execute(name string, limit int64) (suspended bool, err error) {
	p, err := s.findPortal(name, "portal")
	if err != nil {
		return false, err
	}
	if p.statement.syntax == nil {
		s.client.Empty()
		return false, nil
	}
	if err := s.refuseIfFailed(p.statement); err != nil {
		return false, err
	}
	work := s.startWork(p.sql)
	defer work.end()
	s.begin()
	if p.result == nil {
		limit = 0
	}

	var source rowSource = &listedRows{}
	switch {
	case p.started && p.result == nil, p.isBroken():
		return false, errCannotRun(name)
	case !p.started:
		if err := s.startPortal(p, limit > 0); err != nil {
			return false, err
		}
		if p.outcome.rows == nil {
			s.client.Complete(p.outcome.tag)
			return false, nil
		}
		if p.cursor == nil {
			source = p.outcome.rows
			defer source.Close()
		}
	}
	if p.cursor != nil {
		source = p.cursor
	}
	count, suspended, err := s.sendRows(source, p.result, limit)
	if p.failed = err != nil; err == nil && !suspended {
		s.client.Complete(p.outcome.tagAfter(count))
	}
	return suspended, err
}

// startPortal starts the statement. If its rows are to be read in parts, they go
// to a cursor; else the caller closes them.
func (s *Session) startPortal(p *portal, inParts bool) (err error) {
	p.started = true
	defer func() { p.failed = err != nil }()
	if p.outcome, err = s.start(p.statement, p.params); err != nil || p.outcome.rows == nil {
		return err
	}
	if err := requireSameColumns(p.result, p.outcome.result); err != nil {
		p.outcome.rows.Close()
		return err
	}
	if !inParts {
		return nil
	}
	p.cursor = &cursor{session: s, source: p.outcome.rows, columns: p.result.Columns, noScroll: true}
	// A write must not be left half done, and a FETCH may outlive the cursor that it reads.
	if p.outcome.writes || p.statement.command != nil {
		return p.cursor.materialize()
	}
	return nil
}
