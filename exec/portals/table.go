package portals

import (
	"maps"
	"slices"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/queries"
	"xpg/exec/resources"
	"xpg/exec/state"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// Table has a session's portals and cursors.
type Table struct {
	session *state.Session
	byName  map[string]*Portal
}

// NewTable returns an empty table.
func NewTable(session *state.Session) *Table {
	return &Table{session: session, byName: map[string]*Portal{}}
}

// Add keeps a portal under a name that is not in use. The unnamed one is replaced.
func (ps *Table) Add(name string, p *Portal) error {
	if name == "" {
		ps.Close("")
	} else if ps.byName[name] != nil {
		return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, name)
	}
	if err := ps.session.Budget.Keep(resources.StatementBytes(name, p.SQL, p.Params)); err != nil {
		return err
	}
	ps.session.Transaction.PortalsOpened++
	p.serial, p.created = ps.session.Transaction.PortalsOpened, types.ToTime(ps.session.Env.StatementStart)
	ps.byName[name] = p
	return nil
}

// AddCursor makes a declared cursor of a run, which is closed with it or on an error.
func (ps *Table) AddCursor(st *queries.Statement, c *command.DeclareCursor, run *queries.Run) (err error) {
	opened := &Cursor{
		session: ps.session, columns: run.Plan.Result.Columns, source: run,
		declared: true, hold: c.Hold, scroll: c.Scroll, noScroll: c.NoScroll || run.Plan.Writes,
	}
	p := &Portal{
		SQL: st.Syntax.Text, Statement: st.Inner, Result: &frontend.Result{Columns: opened.columns},
		Started: true, Outcome: queries.Outcome{Tag: "SELECT"}, Cursor: opened,
	}
	if c.Binary {
		p.Result.Formats = frontend.Formats{1}
	}
	if run.Plan.Writes && (c.Hold || c.Scroll) {
		err = sqlerr.Unsupported("a cursor WITH HOLD or SCROLL that locks or writes rows")
	} else {
		err = ps.Add(c.Name, p)
	}
	switch {
	case err != nil:
		run.Close()
	case run.Plan.Writes: // its locks belong to the savepoint that it was declared in
		err = opened.materialize()
	case c.Scroll || c.Hold && !c.NoScroll:
		opened.startSpool()
	}
	return err
}

// Lookup returns the portal of a name, or nil.
func (ps *Table) Lookup(name string) *Portal { return ps.byName[name] }

// Find is Lookup that fails if there is no portal. noun is what the error calls it.
func (ps *Table) Find(name, noun string) (*Portal, error) {
	if p := ps.byName[name]; p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, noun, name)
}

// Close closes a portal or a cursor, if there is one.
func (ps *Table) Close(name string) {
	if p := ps.byName[name]; p != nil {
		delete(ps.byName, name)
		ps.session.Budget.Forget(resources.StatementBytes(name, p.SQL, p.Params))
		if p.Cursor != nil {
			p.Cursor.release()
		}
	}
}

func (ps *Table) closeWhere(which func(*Portal) bool) {
	for name, p := range ps.byName {
		if which(p) {
			ps.Close(name)
		}
	}
}

// CloseCursor runs CLOSE; the empty name is CLOSE ALL.
func (ps *Table) CloseCursor(name string) error {
	if name == "" {
		ps.closeWhere(func(p *Portal) bool { return p.Cursor != nil })
		return nil
	}
	_, err := ps.Find(name, "cursor")
	ps.Close(name)
	return err
}

// CloseAll closes every portal and cursor.
func (ps *Table) CloseAll() { ps.closeWhere(func(*Portal) bool { return true }) }

// CloseUnheld closes all but the cursors WITH HOLD.
func (ps *Table) CloseUnheld() { ps.closeWhere(func(p *Portal) bool { return !p.isHeld() }) }

// CloseOpenedAfter closes all but the first kept of the open transaction's portals.
func (ps *Table) CloseOpenedAfter(kept int) {
	ps.closeWhere(func(p *Portal) bool { return p.serial > kept })
}

// HoldCursors frees the cursors WITH HOLD from the transaction that is committing.
func (ps *Table) HoldCursors() error {
	for name, p := range ps.byName {
		if p.isHeld() && p.IsBroken() {
			ps.Close(name)
		} else if p.isHeld() {
			if err := p.Cursor.materialize(); err != nil {
				return err
			}
		}
	}
	return nil
}

// DetachHeld follows a commit: no later rollback closes the cursors that are left.
func (ps *Table) DetachHeld() {
	for _, p := range ps.byName {
		p.serial = 0
	}
}

// List returns the rows of pg_cursors.
func (ps *Table) List() []catalog.Cursor {
	var list []catalog.Cursor
	for _, name := range slices.Sorted(maps.Keys(ps.byName)) {
		if p := ps.byName[name]; name != "" {
			entry := catalog.Cursor{Name: name, SQL: p.SQL, Created: p.created}
			if c := p.Cursor; c != nil && c.declared {
				entry.Holdable, entry.Scrollable, entry.Binary = c.hold, !c.noScroll, p.Result.Binary(0)
			}
			list = append(list, entry)
		}
	}
	return list
}
