package queries

import (
	"strconv"

	"xpg/exec/frontend"
	"xpg/internal/types"
)

// RowSource yields a statement's rows. A row is valid until the next call.
type RowSource interface {
	Next() (row []types.Value, ok bool, err error)
	Close()
}

// Outcome is a statement that has been started.
type Outcome struct {
	Tag string
	// Rows is nil if the statement is over. Its rows are only counted if result is nil.
	Rows   RowSource
	Result *frontend.Result
	// Uncounted keeps the number of rows out of the tag.
	Uncounted bool
	// Writes says that the statement must run to its end once begun.
	Writes bool
}

// TagAfter returns the command tag of a statement that has yielded count rows.
func (o *Outcome) TagAfter(count int64) string {
	switch {
	case o.Uncounted:
		return o.Tag
	case o.Tag == "INSERT":
		return "INSERT 0 " + strconv.FormatInt(count, 10)
	default:
		return o.Tag + " " + strconv.FormatInt(count, 10)
	}
}

// ListedRows is the result of a command that has all its rows at hand.
type ListedRows struct{ Rows [][]types.Value }

func (l *ListedRows) Next() ([]types.Value, bool, error) {
	if len(l.Rows) == 0 {
		return nil, false, nil
	}
	row := l.Rows[0]
	l.Rows = l.Rows[1:]
	return row, true, nil
}

func (*ListedRows) Close() {}
