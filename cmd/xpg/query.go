package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"syscall"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load"
	"xpg/nativestore"
)

type queryCommand struct {
	destination
	Command []string `short:"c" required:"" sep:"none" placeholder:"SQL" help:"The statements to run; may be repeated."`
	Format  string   `default:"table" enum:"table,csv,json" placeholder:"FORMAT" help:"table, csv or json (${default})."`
	Raw     bool     `help:"Leave CSV cells as they are, even those that a spreadsheet would run."`
	loadFlags
	Files []string `arg:"" optional:"" name:"file" help:"Files to load first; with no --data or --url, into a temporary store."`
}

func (c *queryCommand) Run(ctx context.Context) (err error) {
	if len(c.Files) > 0 && c.destination == (destination{}) {
		if c.Data, err = os.MkdirTemp("", "xpg-query-"); err != nil {
			return err
		}
		c.isThrowaway = true
		// A reader that stops early, as head does, must not end the process before it has cleaned up.
		signal.Ignore(syscall.SIGPIPE)
		defer func() { err = errors.Join(err, os.RemoveAll(c.Data)) }()
	}
	connect := c.connect
	if len(c.Files) > 0 {
		connect = c.connectInTurn
	}
	err = connect(ctx, func(conn *pgx.Conn) error {
		if len(c.Files) > 0 {
			lift := limitMemory(nativestore.DefaultCacheBytes)
			_, err := c.ensureLoaded(ctx, conn, &c.destination, c.Files)
			lift()
			if err != nil {
				return err
			}
		}
		output := load.Output{Format: c.Format, Raw: c.Raw, Stdin: os.Stdin, Stdout: os.Stdout, Messages: os.Stderr}
		for _, sql := range c.Command {
			if err := load.Query(ctx, conn.PgConn(), sql, output); err != nil {
				return err
			}
		}
		return nil
	})
	if failed, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(failed, syscall.EPIPE) {
		return nil
	}
	return err
}
