package exec

import (
	"maps"
	"math"
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// cursor is a position in a result. It reads rows as they are asked for, and
// keeps them in a spool only if it may need them again.
type cursor struct {
	session *Session
	columns []Column
	// source is nil once every row that is still wanted is in the spool.
	source rowSource
	// read counts the rows taken from source, and ended says that it has no more.
	read  int64
	ended bool
	// spool, if there is one, has the rows from skipped+1 to read.
	spool   *spool
	skipped int64

	// position is the current row, from 1. It is 0 before the first, and read+1 after the last.
	position int64

	declared, hold, scroll, noScroll, broken bool
}

func (s *Session) declare(st *statement, c *command.DeclareCursor, params []types.Value) error {
	if !c.Hold && !s.inBlock() {
		return errNeedsBlock("DECLARE CURSOR")
	}
	run, err := s.startQuery(st.inner, params)
	if err != nil {
		return err
	}
	opened := &cursor{
		session: s, columns: run.plan.result.Columns, source: run,
		declared: true, hold: c.Hold, scroll: c.Scroll, noScroll: c.NoScroll || run.plan.Writes,
	}
	p := &portal{
		sql: st.syntax.Text, statement: st.inner, result: &Result{Columns: opened.columns},
		started: true, outcome: outcome{tag: "SELECT"}, cursor: opened,
	}
	if c.Binary {
		p.result.Formats = Formats{1}
	}
	if run.plan.Writes && (c.Hold || c.Scroll) {
		err = sqlerr.Unsupported("a cursor WITH HOLD or SCROLL that locks or writes rows")
	} else {
		err = s.addPortal(c.Name, p)
	}
	switch {
	case err != nil:
		run.Close()
	case run.plan.Writes: // its locks belong to the savepoint that it was declared in
		err = opened.materialize()
	case c.Scroll || c.Hold && !c.NoScroll:
		opened.startSpool()
	}
	return err
}

func (c *cursor) startSpool() {
	c.spool, c.skipped = c.session.newSpool(c.columns), c.read
}

// pull takes one more row from the source.
func (c *cursor) pull() ([]types.Value, error) {
	row, ok, err := c.source.Next()
	if ok && c.spool != nil {
		err = c.spool.add(row)
	}
	if err == nil && c.read%256 == 0 {
		err = c.session.interrupted()
	}
	switch {
	case err != nil:
		c.broken = true
	case ok:
		c.read++
	default:
		c.ended = true
	}
	return row, err
}

// materialize reads the rest of the source, after which the cursor needs no transaction.
func (c *cursor) materialize() error {
	if c.spool == nil {
		c.startSpool()
	}
	for !c.ended {
		if _, err := c.pull(); err != nil {
			return err
		}
	}
	if c.source != nil {
		c.source.Close()
		c.source = nil
	}
	return nil
}

// seek moves to a row, or as far as there are rows.
func (c *cursor) seek(target int64) (row []types.Value, ok bool, err error) {
	if target <= 0 {
		c.position = 0
		return nil, false, nil
	}
	if target <= c.read && (c.spool == nil || target <= c.skipped) {
		// Going back was not planned for, so the query runs again on its snapshot.
		run, rewindable := c.source.(*queryRun)
		if !rewindable {
			return nil, false, errForwardOnly()
		}
		c.read, c.ended = 0, false
		c.startSpool()
		if err := run.rewind(); err != nil {
			c.broken = true
			return nil, false, err
		}
	}
	if target <= c.read {
		c.position = target
		row, err = c.spool.get(target - c.skipped - 1)
		return row, err == nil, err
	}
	for c.read < target && !c.ended {
		if row, err = c.pull(); err != nil {
			return nil, false, err
		}
	}
	if c.read < target {
		c.position = c.read + 1
		return nil, false, nil
	}
	c.position = target
	return row, true, nil
}

func errForwardOnly() error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
		WithHint("Declare it with SCROLL option to enable backward scan.")
}

// Next implements rowSource.
func (c *cursor) Next() ([]types.Value, bool, error) { return c.seek(c.position + 1) }

// Close implements rowSource; the cursor stays open for the next read.
func (*cursor) Close() {}

func (c *cursor) close() {
	if c.source != nil {
		c.source.Close()
	}
	if c.spool != nil {
		c.spool.close()
	}
}

// fetch is the rows of one FETCH: left of them, from next, a step at a time.
type fetch struct {
	cursor           *cursor
	next, step, left int64
}

func (f *fetch) Next() ([]types.Value, bool, error) {
	if f.left == 0 {
		return nil, false, nil
	}
	row, ok, err := f.cursor.seek(f.next)
	f.next, f.left = f.next+f.step, f.left-1
	return row, ok, err
}

func (*fetch) Close() {}

func (c *cursor) fetch(cmd *command.Fetch) (*fetch, error) {
	count := max(min(cmd.Count, math.MaxInt64/2), -math.MaxInt64/2)
	f := &fetch{cursor: c, step: 1, left: 1}
	switch cmd.Direction {
	case command.FetchAbsolute:
		if f.next = count; count < 0 && !c.noScroll {
			if _, _, err := c.seek(math.MaxInt64); err != nil {
				return nil, err
			}
			f.next = c.position + count
		}
	case command.FetchRelative:
		f.next = c.position + count
	default:
		if cmd.Direction == command.FetchBackward {
			count = -count
		}
		f.step = max(min(count, 1), -1)
		f.next, f.left = c.position+f.step, max(count, -count, 1)
	}
	if c.noScroll && (f.next < c.position || f.next == c.position && c.position > 0 && c.position <= c.read) {
		return nil, errForwardOnly()
	}
	return f, nil
}

func (s *Session) startFetch(cmd *command.Fetch) (outcome, error) {
	p, err := s.findPortal(cmd.Cursor, "cursor")
	if err != nil {
		return outcome{}, err
	}
	if !p.started && p.result != nil && p.statement.command == nil {
		if err := s.startPortal(p, true); err != nil {
			return outcome{}, err
		}
	}
	if p.cursor == nil || p.isBroken() {
		return outcome{}, errCannotRun(cmd.Cursor)
	}
	rows, err := p.cursor.fetch(cmd)
	if err != nil {
		return outcome{}, err
	}
	out := outcome{tag: cmd.Tag(), rows: rows}
	if !cmd.Move {
		out.result = p.result
	}
	return out, nil
}

func (s *Session) closeCursor(name string) error {
	if name == "" {
		s.closePortals(func(p *portal) bool { return p.cursor != nil })
		return nil
	}
	_, err := s.findPortal(name, "cursor")
	s.ClosePortal(name)
	return err
}

// holdCursors frees the cursors WITH HOLD from the transaction that is committing.
func (s *Session) holdCursors() error {
	for name, p := range s.portals {
		if p.isHeld() && p.isBroken() {
			s.ClosePortal(name)
		} else if p.isHeld() {
			if err := p.cursor.materialize(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Cursors implements catalog.Session.
func (s *Session) Cursors() []catalog.Cursor {
	var list []catalog.Cursor
	for _, name := range slices.Sorted(maps.Keys(s.portals)) {
		if p := s.portals[name]; name != "" {
			entry := catalog.Cursor{Name: name, SQL: p.sql, Created: p.created}
			if c := p.cursor; c != nil && c.declared {
				entry.Holdable, entry.Scrollable, entry.Binary = c.hold, !c.noScroll, p.result.Binary(0)
			}
			list = append(list, entry)
		}
	}
	return list
}
