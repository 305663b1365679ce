package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load"
	"xpg/nativestore"
)

// readFlags say how files are read, wherever they go.
type readFlags struct {
	Table     string   `group:"Loading" placeholder:"T" help:"Put all the files into this table, not into one named after each."`
	SkipBad   bool     `group:"Loading" help:"Name each bad file and load the rest."`
	DTD       string   `group:"Loading" placeholder:"FILE" help:"Take entities from this DTD."`
	Encoding  string   `group:"Loading" placeholder:"NAME" help:"The encoding of files that declare none, or a wrong one."`
	Repair    bool     `group:"Loading" help:"Mend what exporters get wrong, such as control characters and a bare &, and report it."`
	Include   []string `group:"Loading" sep:"none" placeholder:"PATTERN" help:"Of folders and archives, load only the files that match, such as '*.xml'."`
	Exclude   []string `group:"Loading" sep:"none" placeholder:"PATTERN" help:"Leave out the files and folders that match."`
	TextViews bool     `group:"Loading" help:"Make every data column of the views text."`
}

func (f *readFlags) options() load.Options {
	return load.Options{
		Table: f.Table, SkipBad: f.SkipBad, DTD: f.DTD, Encoding: f.Encoding, TextViews: f.TextViews,
		Repair: f.Repair, Include: f.Include, Exclude: f.Exclude,
		Stdin: os.Stdin, Messages: os.Stderr,
	}
}

// loadFlags are shared by serve, load and query.
type loadFlags struct {
	readFlags
	designFlags
	Split   []string `group:"Loading" placeholder:"NAME" help:"Store each element of this name as its own row."`
	Keep    []string `group:"Loading" enum:"ancestors,rest" placeholder:"WHAT" help:"With --split, keep each row's ancestors, or the rest of the document as one more row."`
	Key     []string `group:"Loading" sep:"none" placeholder:"PATH" help:"The XPath of a document's key: skip what is unchanged, and replace what is corrected."`
	Rejects string   `group:"Loading" placeholder:"TABLE" help:"Record each bad file in this table, and load the rest unless they are loaded."`
}

func (f *loadFlags) options(into *destination) load.Options {
	options := f.readFlags.options()
	options.Design, options.Records = f.Design, f.Records
	options.Split, options.Keep, options.Key, options.Rejects = f.Split, f.Keep, f.Key, f.Rejects
	options.IsThrowaway = into.isThrowaway
	if into.URL == "" {
		options.DataFolder = into.folder()
	}
	return options
}

// ensureLoaded loads the files that are not there yet, with their views.
func (f *loadFlags) ensureLoaded(ctx context.Context, conn *pgx.Conn, into *destination, files []string) ([]load.Table, error) {
	options := f.options(into)
	options.Once, options.Views = true, true
	return load.Files(ctx, conn, files, options)
}

// limitMemory holds a load near the size of the block cache, which making views fills:
// the collector would otherwise let the heap grow to twice that. Queries get no limit,
// since what they need is not known.
func limitMemory(cacheBytes int64) (lift func()) {
	const headroom = 384 << 20
	before := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(before, cacheBytes+headroom))
	return func() { debug.SetMemoryLimit(before) }
}

type loadCommand struct {
	destination
	loadFlags
	Views bool     `group:"Loading" help:"Make the relational views of each table."`
	Once  bool     `group:"Loading" help:"Skip a file that is loaded, and replace the rows of one that has changed."`
	Files []string `arg:"" name:"file" help:"XML files, compressed or not, folders, zip and tar archives, or - for standard input."`
}

func (c *loadCommand) Run(ctx context.Context) error {
	return c.connectInTurn(ctx, func(conn *pgx.Conn) error {
		options := c.options(&c.destination)
		options.Views = c.Views || c.TextViews
		options.Once = c.Once
		defer limitMemory(nativestore.DefaultCacheBytes)()
		tables, err := load.Files(ctx, conn, c.Files, options)
		if err != nil {
			return err
		}
		return reportTables(os.Stdout, tables)
	})
}

func reportTables(out io.Writer, tables []load.Table) error {
	var report strings.Builder
	for _, t := range tables {
		var facts []string
		if t.Files > 0 || t.Unchanged+t.Skipped == 0 {
			facts = append(facts, "loaded "+load.Count(t.Rows, "row")+" from "+load.Count(int64(t.Files), "file"))
		}
		if t.Replaced > 0 {
			facts = append(facts, load.Count(t.Replaced, "row")+" replaced")
		}
		if t.Same > 0 {
			facts = append(facts, load.Count(t.Same, "row")+" unchanged")
		}
		if t.Unchanged > 0 {
			facts = append(facts, load.Count(int64(t.Unchanged), "file")+" already loaded")
		}
		if t.Skipped > 0 {
			facts = append(facts, load.Count(int64(t.Skipped), "file")+" skipped")
		}
		fmt.Fprintf(&report, "%s: %s\n", load.Printable(t.Name), strings.Join(facts, ", "))
		if len(t.Views) > 0 {
			fmt.Fprintf(&report, "  views: %s\n", load.Printable(firstFew(t.Views)))
		}
	}
	_, err := io.WriteString(out, report.String())
	return err
}

func firstFew(names []string) string {
	const few = 12
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}
