package portals

import (
	"xpg/exec/frontend"
	"xpg/exec/queries"
	"xpg/exec/state"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Cursor is a position in a result. It reads rows as they are asked for, and
// keeps them in a spool only if it may need them again.
type Cursor struct {
	session *state.Session
	columns []frontend.Column
	// source is nil once every row that is still wanted is in the spool.
	source queries.RowSource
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

func (c *Cursor) startSpool() {
	c.spool, c.skipped = newSpool(c.session, c.columns), c.read
}

// pull takes one more row from the source.
func (c *Cursor) pull() ([]types.Value, error) {
	row, ok, err := c.source.Next()
	if ok && c.spool != nil {
		err = c.spool.add(row)
	}
	if err == nil && c.read%256 == 0 {
		err = c.session.Interrupted()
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
func (c *Cursor) materialize() error {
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
func (c *Cursor) seek(target int64) (row []types.Value, ok bool, err error) {
	if target <= 0 {
		c.position = 0
		return nil, false, nil
	}
	if target <= c.read && (c.spool == nil || target <= c.skipped) {
		// Going back was not planned for, so the query runs again on its snapshot.
		run, rewindable := c.source.(*queries.Run)
		if !rewindable {
			return nil, false, errForwardOnly()
		}
		c.read, c.ended = 0, false
		c.startSpool()
		if err := run.Rewind(); err != nil {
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

// Next implements RowSource.
func (c *Cursor) Next() ([]types.Value, bool, error) { return c.seek(c.position + 1) }

// Close implements RowSource; the cursor stays open for the next read.
func (*Cursor) Close() {}

func (c *Cursor) release() {
	if c.source != nil {
		c.source.Close()
	}
	if c.spool != nil {
		c.spool.close()
	}
}
