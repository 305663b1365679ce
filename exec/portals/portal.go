package portals

import (
	"time"

	"xpg/exec/frontend"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Portal is a statement with its parameters, or a cursor. The two share a
// namespace: FETCH reads a portal, and Execute reads a cursor.
type Portal struct {
	SQL     string
	created time.Time
	// serial orders the portals of the open transaction from 1. It is 0 for a
	// cursor held from an earlier one.
	serial int

	Statement *queries.Statement
	Params    []types.Value
	Result    *frontend.Result

	Started, Failed bool
	Outcome         queries.Outcome
	// Cursor has the rows of a portal that is read in parts.
	Cursor *Cursor
}

func (p *Portal) isHeld() bool { return p.Cursor != nil && p.Cursor.hold }

// IsBroken reports whether an error has cut the portal's rows short. A savepoint lets it outlive that.
func (p *Portal) IsBroken() bool { return p.Failed || p.Cursor != nil && p.Cursor.broken }

// ReadInParts moves the rows of a portal that has just started to a cursor.
func (p *Portal) ReadInParts(session *state.Session) error {
	p.Cursor = &Cursor{session: session, source: p.Outcome.Rows, columns: p.Result.Columns, noScroll: true}
	// A write must not be left half done, and a FETCH may outlive the cursor that it reads.
	if p.Outcome.Writes || p.Statement.Command != nil {
		return p.Cursor.materialize()
	}
	return nil
}

// ErrCannotRun is for a portal that has failed, or has already run.
func ErrCannotRun(portal string) error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, portal)
}
