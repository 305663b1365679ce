package load

import (
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/document"
	"xpg/cmd/xpg/load/source"
)

// target is a table and the files that go into it.
type target struct {
	Table
	identifier pgx.Identifier
	// files are those still to be loaded.
	files  []*source.File
	layout document.Layout
	// qualified is the table's name with its schema.
	qualified string
	nextID    int64
	// sequence is the one that gives the table's ids, or "".
	sequence string
	history  *history
	rejected []*FileError
	// empty lists the files in which a split found no row, and lost names something that it left out.
	empty []*source.File
	lost  string
}

type loader struct {
	*Options
	conn   *pgx.Conn
	reader document.Reader
	// hasLedger is set if the list of loaded files can be used.
	hasLedger bool
	key       *key
	// rejects is the quoted name of the table of bad files.
	rejects string
}

func newLoader(conn *pgx.Conn, options *Options) *loader {
	reading := document.Options{DTD: options.DTD, Encoding: options.Encoding, Repair: options.Repair}
	return &loader{Options: options, conn: conn, reader: document.Reader{Options: reading}}
}

func (l *loader) note(format string, args ...any) {
	_, _ = fmt.Fprintln(l.Messages, Printable(fmt.Sprintf(format, args...))) // Nowhere is left to report a failure.
}

func (l *loader) noteRepairs(file *source.File, repairs string) {
	if repairs != "" {
		l.note("repaired %s: %s", file.Label, repairs)
	}
}

var errAllSkipped = errors.New("every file was skipped, so nothing is loaded")

// FileError is the reason why a file cannot be loaded.
type FileError struct {
	File *source.File
	Err  error
}

func (e *FileError) Unwrap() error { return e.Err }

func (e *FileError) Error() string { return fmt.Sprintf("%s: %v", e.File.Label, e.Err) }

// Table reports on one table of a load.
type Table struct {
	// Name is quoted where SQL needs it.
	Name string
	// Rows counts those that were added, and Files those that were read.
	Rows  int64
	Files int
	// Replaced and Same count the documents whose keys the table had, with another text and with the same.
	Replaced, Same int64
	// Unchanged counts the files that were loaded before, and Skipped the bad ones.
	Unchanged, Skipped int
	Views              []string
}
