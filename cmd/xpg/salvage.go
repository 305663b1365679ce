package main

import (
	"context"
	"errors"
	"fmt"

	"xpg/cmd/xpg/load"
	"xpg/nativestore"
)

type salvageCommand struct {
	Data   string `default:"./xpg-data" placeholder:"DIR" help:"The damaged data folder, which is only read (${default})."`
	Newest bool   `help:"Take the newest commit even if some of its tables are damaged, in place of the newest whole one."`
	Into   string `arg:"" name:"new-folder" help:"The data folder to make, which must be new or empty."`
}

const newestAdvice = "To keep the newest commit, with some tables damaged, salvage again with --newest."

func (c *salvageCommand) Run(ctx context.Context) error {
	if err := requireDataFolder(c.Data); err != nil {
		return err
	}
	taken, err := nativestore.Salvage(ctx, c.Data, c.Into, nativestore.SalvageOptions{Newest: c.Newest})
	if errors.Is(err, nativestore.ErrNoWholeCommit) && !c.Newest {
		err = load.Advise(err, newestAdvice)
	}
	if err != nil {
		return fmt.Errorf("cannot salvage %s: %w", c.Data, err)
	}
	if taken.WritesLost == 0 {
		fmt.Printf("%s has the last commit that %s is known to have acknowledged.\n", c.Into, c.Data)
	} else {
		fmt.Printf("%s has an earlier state of %s. LOST: the last %d writes, with any changes to roles and passwords among them.\n",
			c.Into, c.Data, taken.WritesLost)
	}
	if taken.WritesLost > 0 && taken.CommitsPassed > 0 && !c.Newest {
		fmt.Println(newestAdvice)
	}
	return (&checkCommand{Data: c.Into}).Run(ctx)
}
