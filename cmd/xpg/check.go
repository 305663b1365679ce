package main

import (
	"context"
	"errors"
	"fmt"

	"xpg/cmd/xpg/load"
	"xpg/exec"
	"xpg/nativestore"
)

type checkCommand struct {
	Data string `default:"./xpg-data" placeholder:"DIR" help:"The data folder, which no server may be using (${default})."`
}

func (c *checkCommand) Run(ctx context.Context) (err error) {
	if err := requireDataFolder(c.Data); err != nil {
		return err
	}
	engine, err := exec.Open(c.Data, exec.Options{Store: nativestore.Options{NoUpkeep: true, NoUpgrade: true}})
	if errors.Is(err, nativestore.ErrLocked) {
		return load.Advise(err, "Stop that process, or check a restored backup of its server.")
	} else if err != nil {
		return cannotOpen(c.Data, err)
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	census, err := engine.Check(ctx)
	if err != nil {
		return fmt.Errorf("%s does not pass the check: %w", c.Data, err)
	}
	_, err = fmt.Printf("%s is ok (tables: %d, rows: %d, documents: %d)\n", c.Data, census.Tables, census.Rows, census.Documents)
	return err
}
