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
	Table     string `group:"Loading" placeholder:"T" help:"Put all the files into this table, not into one named after each."`
	SkipBad   bool   `group:"Loading" help:"Name each bad file and load the rest."`
	DTD       string `group:"Loading" placeholder:"FILE" help:"Take entities from this DTD."`
	Encoding  string `group:"Loading" placeholder:"NAME" help:"The encoding of files that declare none, or a wrong one."`
	TextViews bool   `group:"Loading" help:"Make every data column of the views text."`
}

func (f *readFlags) options() load.Options {
	return load.Options{
		Table: f.Table, SkipBad: f.SkipBad, DTD: f.DTD, Encoding: f.Encoding, TextViews: f.TextViews,
		Stdin: os.Stdin, Messages: os.Stderr,
	}
}

// loadFlags are shared by serve, load and query.
type loadFlags struct {
	readFlags
	Split []string `group:"Loading" placeholder:"NAME" help:"Store each element of this name as its own row."`
}

func (f *loadFlags) options(into *destination) load.Options {
	options := f.readFlags.options()
	options.Split, options.Ledger = f.Split, into.ledger()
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
	Files []string `arg:"" name:"file" help:"XML files, compressed or not, folders, zip archives, or - for standard input."`
}

func (c *loadCommand) Run(ctx context.Context) error {
	return c.connect(ctx, func(conn *pgx.Conn) error {
		options := c.options(&c.destination)
		options.Views = c.Views || c.TextViews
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
		if t.Files > 0 {
			facts = append(facts, "loaded "+load.Count(t.Rows, "row")+" from "+load.Count(int64(t.Files), "file"))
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
