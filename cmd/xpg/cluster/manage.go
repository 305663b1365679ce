package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"xpg/cmd/xpg/load"
)

func parseTableName(text string) (string, error) {
	identifier, err := load.ParseTable(text)
	if err != nil {
		return "", err
	}
	return tableName(identifier)
}

func errNoTable(name string) error { return fmt.Errorf("the cluster has no table %s", quoted(name)) }

// Status lists the cluster's tables, or only one, and has the coordinator try each share.
func Status(ctx context.Context, coordinatorURL, only string) (report []Table, err error) {
	if only != "" {
		if only, err = parseTableName(only); err != nil {
			return nil, err
		}
	}
	c, err := connectCoordinator(ctx, coordinatorURL)
	if err != nil {
		return nil, err
	}
	defer c.close()
	tables, err := c.tables(ctx)
	if err != nil {
		return nil, blameCoordinator(err)
	}
	for _, t := range tables {
		if only == "" || t.name == only {
			for i, s := range t.shares {
				t.shares[i].Err = c.probe(ctx, t.schema, i+1, s)
			}
			report = append(report, Table{t.name, t.views, t.shares})
		}
	}
	if only != "" && len(report) == 0 {
		return nil, errNoTable(only)
	}
	return report, nil
}

// Drop removes a table from the coordinator, and then its shares from the sites that
// are named, or else from those that the coordinator knows.
func Drop(ctx context.Context, coordinatorURL string, siteURLs []string, table string) error {
	name, err := parseTableName(table)
	if err != nil {
		return err
	}
	if _, err := parseSites(siteURLs); err != nil {
		return err
	}
	c, err := connectCoordinator(ctx, coordinatorURL)
	if err != nil {
		return err
	}
	defer c.close()
	known, err := c.drop(ctx, name)
	if err != nil {
		return blameCoordinator(err)
	}
	if len(siteURLs) == 0 {
		siteURLs = known
	}
	sites, err := parseSites(siteURLs)
	if err != nil {
		return err
	}
	existed := len(known) > 0
	for _, s := range sites {
		had, failed := s.remove(ctx, name, "")
		existed, err = existed || had, errors.Join(err, s.blame(failed))
	}
	switch {
	case err != nil:
		return fmt.Errorf("the coordinator no longer has %s, but a share is left; drop it again with --site: %w", quoted(name), err)
	case !existed:
		return errNoTable(name)
	}
	return nil
}

// drop removes a table if it is there, and returns the URLs of its sites.
func (c coordinator) drop(ctx context.Context, name string) ([]string, error) {
	if err := c.exclude(ctx); err != nil {
		return nil, err
	}
	t, err := c.find(ctx, name)
	if err != nil || t == nil {
		return nil, err
	}
	urls, err := c.siteURLs(ctx, t)
	if err != nil {
		return nil, err
	}
	statements := t.detach()
	for _, view := range t.views {
		statements = append(statements, dropView(view))
	}
	_, err = c.Exec(ctx, strings.Join(statements, ";\n"))
	return urls, err
}
