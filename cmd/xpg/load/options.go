package load

import (
	"errors"
	"io"
	"slices"
)

// Options say how files are loaded.
type Options struct {
	// Table, if set, takes all the files; otherwise each argument names its own.
	Table string
	// Include and Exclude are patterns that choose among the files of folders and archives.
	Include, Exclude []string
	// Split names the elements that each become a row, and Keep says what is kept of the rest.
	Split, Keep []string
	// SkipBad leaves out the files that cannot be loaded, rather than failing.
	SkipBad bool
	// Rejects names a table that records such files. It implies SkipBad, and leaves alone a file that is loaded.
	Rejects string
	// DTD is a file that stands for every document's external DTD.
	DTD string
	// Encoding overrides what files declare.
	Encoding string
	// Repair mends what exporters get wrong.
	Repair bool
	// Views makes the relational views of each table; TextViews makes their columns text.
	Views, TextViews bool
	// Design is a file that says what the views should be, and Records names elements that get one. Both imply Views.
	Design  string
	Records []string
	// Once leaves a file alone if it is loaded, and replaces its rows if it has changed.
	Once bool
	// Key has the paths whose values tell one document from another. A document replaces the one with its key.
	Key []string
	// DataFolder is the folder that is loaded into, or "" for a server.
	DataFolder string
	// IsThrowaway says that the store will not be used again, and so needs no list of loaded files.
	IsThrowaway bool

	Stdin io.Reader
	// Messages receives notes on single files, and a progress bar if it is a terminal.
	Messages io.Writer
}

func (o *Options) validate() error {
	switch {
	case len(o.Keep) > 0 && len(o.Split) == 0:
		return errors.New("--keep needs --split")
	case len(o.Key) > 0 && slices.Contains(o.Keep, KeepRest):
		return errors.New("--keep rest makes a row that has no key, so it cannot go with --key; use --keep ancestors")
	}
	return nil
}

func (o *Options) skipsBad() bool { return o.SkipBad || o.Rejects != "" }

// skipsLoaded reports whether a file that is loaded is left alone.
func (o *Options) skipsLoaded() bool { return o.Once || o.Rejects != "" || len(o.Key) > 0 }
