package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/jackc/pgx/v5"
)

// Files loads files, folders and "-" in one transaction: if it fails, nothing is stored.
func Files(ctx context.Context, conn *pgx.Conn, args []string, options Options) ([]Table, error) {
	found := finder{stdin: options.Stdin, spool: options.SkipBad}
	defer found.close()
	targets, err := findTargets(&found, args, &options)
	if err != nil {
		return nil, err
	}
	l := loader{conn: conn, Options: &options, reader: reader{options: &options}}
	if l.ledger, err = openLedger(options.Ledger); err != nil {
		return nil, err
	}
	if err := pgx.BeginFunc(ctx, conn, func(pgx.Tx) error { return l.loadAll(ctx, targets) }); err != nil {
		return nil, err
	}
	if err := l.ledger.save(); err != nil {
		l.note("the files are loaded, but the list of loaded files was not saved: %v", err)
	}
	tables := make([]Table, len(targets))
	for i, t := range targets {
		if options.Views {
			l.createViews(ctx, t)
		}
		tables[i] = t.Table
	}
	return tables, ctx.Err()
}

func findTargets(found *finder, args []string, options *Options) (targets []*target, err error) {
	if options.DTD != "" {
		if _, err := os.Stat(options.DTD); err != nil {
			return nil, fmt.Errorf("cannot read DTD %s: %w", options.DTD, errors.Unwrap(err))
		}
	}
	for i, arg := range args {
		if arg == "-" && slices.Contains(args[:i], "-") {
			return nil, errors.New("standard input (-) can be given only once")
		}
		sources, name, err := found.find(arg)
		identifier := pgx.Identifier{name}
		if err == nil && options.Table != "" {
			identifier, err = ParseTable(options.Table)
		}
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(targets, func(t *target) bool { return slices.Equal(t.identifier, identifier) })
		if at < 0 {
			at, targets = len(targets), append(targets, &target{identifier: identifier})
		}
		targets[at].sources = append(targets[at].sources, sources...)
	}
	return targets, nil
}

func (l *loader) loadAll(ctx context.Context, targets []*target) error {
	if _, err := l.conn.Exec(ctx, "SET LOCAL xmloption = document"); err != nil {
		return err
	}
	for _, t := range targets {
		nextID, err := l.prepareTable(ctx, t)
		if err == nil {
			err = l.choose(ctx, t)
		}
		if err == nil && len(t.sources) > 0 {
			err = l.copyIn(ctx, t, nextID)
		}
		if err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(targets, func(t *target) bool { return t.Files+t.Unchanged > 0 }) {
		return errAllSkipped
	}
	return nil
}

// prepareTable creates the table if it is missing, and returns its next id.
func (l *loader) prepareTable(ctx context.Context, t *target) (nextID int64, err error) {
	quoted := t.identifier.Sanitize()
	var exists bool
	if err := l.conn.QueryRow(ctx, "SELECT to_regclass($1) IS NOT NULL", quoted).Scan(&exists); err != nil {
		return 0, err
	}
	if !exists {
		if _, err := l.conn.Exec(ctx, "CREATE TABLE "+quoted+" (id bigint PRIMARY KEY, name text, doc xml)"); err != nil {
			return 0, fmt.Errorf("cannot create table %s: %w", quoted, err)
		}
	}
	err = l.conn.QueryRow(ctx, "SELECT $1::text::regclass::text, coalesce(max(id), 0)::bigint + 1 FROM "+quoted, quoted).Scan(&t.Name, &nextID)
	if err != nil {
		return 0, fmt.Errorf("cannot load into %s, which needs the columns id, name and doc (--table chooses another): %w", quoted, err)
	}
	return nextID, nil
}

// choose drops the sources that are loaded already or are to be skipped.
func (l *loader) choose(ctx context.Context, t *target) error {
	present, err := l.reconcile(ctx, t)
	if err != nil {
		return err
	}
	if l.Once {
		if err := l.passOverLoaded(ctx, t, present); err != nil {
			return err
		}
	}
	var chosen []*source
	for _, s := range t.sources {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !l.skips(t, s) {
			chosen = append(chosen, s)
		}
	}
	t.sources = chosen
	if !l.Once {
		return nil
	}
	return l.dropOldRows(ctx, t)
}

// createViews only notes a failure: the rows are stored, and can be queried without views.
func (l *loader) createViews(ctx context.Context, t *target) {
	rows, _ := l.conn.Query(ctx, "SELECT view_name FROM xml_create_views($1::text::regclass, $2::boolean)", t.Name, l.TextViews) // The error comes with the rows.
	var err error
	if t.Views, err = pgx.CollectRows(rows, pgx.RowTo[string]); err != nil {
		l.note("the views of %s were not made: %s", t.Name, Describe(err))
	}
}
