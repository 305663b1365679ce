package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"xpg/cmd/xpg/cluster"
	"xpg/cmd/xpg/load"
)

type clusterCommand struct {
	Load   clusterLoadCommand   `cmd:"" help:"Share files out among sites, and query them through a PostgreSQL."`
	Status clusterStatusCommand `cmd:"" help:"List the tables and their shares, and try each site."`
	Drop   clusterDropCommand   `cmd:"" help:"Remove a table from the coordinator and the sites."`
}

type coordinatorFlag struct {
	Coordinator string `required:"" placeholder:"URL" help:"The PostgreSQL that queries go to."`
}

type clusterLoadCommand struct {
	coordinatorFlag
	Sites []string `name:"site" required:"" sep:"none" placeholder:"URL" help:"An xpg server, at an address that the coordinator reaches too; one flag for each."`
	readFlags
	Files []string `arg:"" name:"file" help:"XML files, compressed or not, folders, zip and tar archives, or - for standard input."`
}

func (c *clusterLoadCommand) Run(ctx context.Context) error {
	tables, err := cluster.Load(ctx, c.Coordinator, c.Sites, c.Files, c.options())
	if err != nil {
		return err
	}
	return reportShares(tables)
}

type clusterStatusCommand struct {
	coordinatorFlag
	Table string `placeholder:"T" help:"Report on this table alone."`
}

func (c *clusterStatusCommand) Run(ctx context.Context) error {
	tables, err := cluster.Status(ctx, c.Coordinator, c.Table)
	if err != nil {
		return err
	}
	return reportShares(tables)
}

// reportShares fails if a site cannot be read.
func reportShares(tables []cluster.Table) (err error) {
	var report strings.Builder
	if len(tables) == 0 {
		report.WriteString("The cluster has no tables.\n")
	}
	for _, t := range tables {
		fmt.Fprintf(&report, "%s: %s\n  views: %s\n", load.Printable(t.Name), load.Count(int64(len(t.Shares)), "site"), load.Printable(firstFew(t.Views)))
		for i, s := range t.Shares {
			state := "up"
			if s.Err != nil {
				state = "down"
				if err == nil {
					err = fmt.Errorf("site %d (%s) of %s: %w", i+1, s.Address, t.Name, s.Err)
				}
			}
			fmt.Fprintf(&report, "  site %d\t%s\t%s\t%s\t%s\t%s\n", i+1, load.Printable(s.Address), state,
				load.Count(s.Documents, "document"), load.Count(s.Subtrees, "subtree"), humanize.Bytes(uint64(s.Bytes)))
		}
	}
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, failed := out.Write([]byte(report.String()))
	return errors.Join(err, failed, out.Flush())
}

type clusterDropCommand struct {
	coordinatorFlag
	Sites []string `name:"site" sep:"none" placeholder:"URL" help:"The sites to clear, if not those that the coordinator knows."`
	Table string   `required:"" placeholder:"T" help:"The table to remove."`
}

func (c *clusterDropCommand) Run(ctx context.Context) error {
	if err := cluster.Drop(ctx, c.Coordinator, c.Sites, c.Table); err != nil {
		return err
	}
	_, err := fmt.Printf("%s: dropped\n", load.Printable(c.Table))
	return err
}
