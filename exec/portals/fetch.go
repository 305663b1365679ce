package portals

import (
	"math"

	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// fetchRows is the rows of one FETCH: left of them, from next, a step at a time.
type fetchRows struct {
	cursor           *Cursor
	next, step, left int64
}

func (f *fetchRows) Next() ([]types.Value, bool, error) {
	if f.left == 0 {
		return nil, false, nil
	}
	row, ok, err := f.cursor.seek(f.next)
	f.next, f.left = f.next+f.step, f.left-1
	return row, ok, err
}

func (*fetchRows) Close() {}

// Fetch returns the rows that a FETCH or a MOVE passes over.
func (c *Cursor) Fetch(cmd *command.Fetch) (*fetchRows, error) {
	count := max(min(cmd.Count, math.MaxInt64/2), -math.MaxInt64/2)
	f := &fetchRows{cursor: c, step: 1, left: 1}
	switch cmd.Direction {
	case command.FetchAbsolute:
		f.next = count
		if count < 0 && !c.noScroll {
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
