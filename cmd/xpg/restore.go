package main

import (
	"context"
	"fmt"
	"os"

	"xpg/nativestore"
)

type restoreCommand struct {
	Data string `default:"./xpg-data" placeholder:"DIR" help:"The data folder to make, which must be new or empty (${default})."`
	File string `arg:"" help:"The backup, or - for standard input."`
}

func (c *restoreCommand) Run(ctx context.Context) (err error) {
	file := os.Stdin
	if c.File != "-" {
		if file, err = os.Open(c.File); err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
	}
	if err := nativestore.Restore(ctx, c.Data, file); err != nil {
		return fmt.Errorf("cannot restore %s: %w", c.File, err)
	}
	return (&checkCommand{Data: c.Data}).Run(ctx)
}
