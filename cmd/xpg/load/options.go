package load

import "io"

// Options say how files are loaded.
type Options struct {
	// Table, if set, takes all the files; otherwise each argument names its own.
	Table string
	// Split names the elements that each become a row.
	Split []string
	// SkipBad leaves out the files that cannot be loaded, rather than failing.
	SkipBad bool
	// DTD is a file that stands for every document's external DTD.
	DTD string
	// Encoding overrides what files declare.
	Encoding string
	// Views makes the relational views of each table; TextViews makes their columns text.
	Views, TextViews bool
	// Once leaves a file alone if it is loaded, and replaces its rows if it has changed.
	Once bool
	// Ledger is the file that remembers loaded files, or "".
	Ledger string

	Stdin io.Reader
	// Messages receives notes on single files, and a progress bar if it is a terminal.
	Messages io.Writer
}
