package load

import (
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// target is a table and the files that go into it.
type target struct {
	Table
	identifier pgx.Identifier
	sources    []*source
}

type loader struct {
	*Options
	conn   *pgx.Conn
	reader reader
	ledger *ledger
}

func (l *loader) note(format string, args ...any) {
	_, _ = fmt.Fprintln(l.Messages, Printable(fmt.Sprintf(format, args...))) // Nowhere is left to report a failure.
}

// skips reports whether a source is bad and is to be left out, and if so names it.
func (l *loader) skips(t *target, s *source) bool {
	if !l.SkipBad {
		return false
	}
	err := l.reader.check(s)
	if err != nil {
		l.note("skipped %v", &FileError{s.label, err})
		t.Skipped++
	}
	return err != nil
}

var errAllSkipped = errors.New("every file was skipped, so nothing is loaded")

// Table reports on one table of a load.
type Table struct {
	// Name is quoted where SQL needs it.
	Name  string
	Rows  int64
	Files int
	// Unchanged counts the files that were loaded before, and Skipped the bad ones.
	Unchanged, Skipped int
	Views              []string
}
