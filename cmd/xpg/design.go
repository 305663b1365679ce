package main

import (
	"context"
	"io"
	"os"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load"
)

// designFlags say what the views of a loaded table should be.
type designFlags struct {
	Design  string   `group:"Loading" placeholder:"FILE" help:"Make the views as this design says; xpg design prints one."`
	Records []string `group:"Loading" placeholder:"NAME" help:"Give each element of this name a view, even where it occurs once."`
}

type designCommand struct {
	destination
	Column string `placeholder:"NAME" help:"The xml column, if the table has several."`
	Table  string `arg:"" help:"The table whose views are meant."`
}

func (c *designCommand) Run(ctx context.Context) error {
	table, err := load.ParseTable(c.Table)
	if err != nil {
		return err
	}
	return c.connect(ctx, func(conn *pgx.Conn) error {
		// The design spells out its control characters itself.
		var design string
		if err := conn.QueryRow(ctx, "SELECT xml_design($1::text::regclass, $2::text)", table.Sanitize(), c.Column).Scan(&design); err != nil {
			return err
		}
		_, err := io.WriteString(os.Stdout, design)
		return err
	})
}
