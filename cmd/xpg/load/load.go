package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// Files loads files, folders and "-" in one transaction: if it fails, nothing is stored.
func Files(ctx context.Context, conn *pgx.Conn, args []string, options Options) (_ []Table, err error) {
	l := newLoader(conn, &options)
	if err := options.validate(); err != nil {
		return nil, err
	}
	if l.key, err = parseKey(options.Key); err != nil {
		return nil, err
	}
	finder := l.newFinder()
	defer finder.Close()
	targets, err := l.findTargets(ctx, finder, args)
	if err != nil {
		return nil, err
	}
	design, err := readDesign(options.Design, len(targets))
	if err != nil {
		return nil, err
	}
	if err := l.setUp(ctx); err != nil {
		return nil, err
	}
	endTurns, err := l.takeTurns(ctx, targets)
	defer endTurns()
	if err != nil {
		return nil, err
	}
	if err := l.inTransaction(ctx, func() error { return l.loadAll(ctx, targets) }); err != nil {
		return nil, err
	}
	tables := make([]Table, len(targets))
	for i, t := range targets {
		if err := l.updateViews(ctx, t, design); err != nil {
			return nil, err
		}
		tables[i] = t.Table
	}
	return tables, ctx.Err()
}

// inTransaction asks for READ COMMITTED, whatever the role's default, so that what follows a wait sees what was waited for.
func (l *loader) inTransaction(ctx context.Context, work func() error) error {
	return pgx.BeginTxFunc(ctx, l.conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(pgx.Tx) error { return work() })
}

func (l *loader) exec(ctx context.Context, sql string, args ...any) error {
	_, err := l.conn.Exec(ctx, sql, args...)
	return err
}

// setUp makes the tables that loads share, in a short transaction of its own, so that none waits long for another.
func (l *loader) setUp(ctx context.Context) error {
	var imported string
	err := l.inTransaction(ctx, func() (err error) {
		if err := l.exec(ctx, "SELECT pg_advisory_xact_lock($1::int, 0)", setUpLocks); err != nil {
			return err
		}
		if err := l.openLedger(ctx); err != nil {
			return fmt.Errorf("cannot open the list of loaded files, %s: %w", ledgerTable, err)
		}
		if imported, err = l.importOldLedger(ctx); err != nil {
			return err
		}
		return l.openRejects(ctx)
	})
	if err == nil && imported != "" {
		l.removeOldLedger(imported)
	}
	return err
}

func (l *loader) loadAll(ctx context.Context, targets []*target) error {
	if err := l.exec(ctx, "SET LOCAL xmloption = document"); err != nil {
		return err
	}
	for _, t := range targets {
		if err := l.loadTable(ctx, t); err != nil {
			return err
		}
	}
	isAnyGood := slices.ContainsFunc(targets, func(t *target) bool { return t.Files+t.Unchanged > 0 || t.Skipped == 0 })
	if !isAnyGood && l.Rejects == "" {
		return errAllSkipped
	}
	return nil
}

func (l *loader) loadTable(ctx context.Context, t *target) error {
	if err := l.prepareTable(ctx, t); err != nil {
		return err
	}
	given, firstID := slices.Clone(t.files), t.nextID
	for _, step := range []func(context.Context, *target) error{l.readHistory, l.passOverLoaded, l.storeFiles, l.saveHistory} {
		if err := step(ctx, t); err != nil {
			return err
		}
	}
	if err := l.recordRejects(ctx, t, given); err != nil {
		return err
	}
	if err := l.reportSplit(t, firstID); err != nil {
		return err
	}
	return l.advanceSequence(ctx, t)
}

// reportSplit says what a split has left out. Finding no row at all is taken for a wrong name, unless a feed has given rows before.
func (l *loader) reportSplit(t *target, firstID int64) error {
	names := strings.Join(l.Split, " or ")
	if t.Files > 0 && len(t.empty) == t.Files && (firstID == 1 || !l.skipsLoaded() || t.history.hasReplaced) {
		return fmt.Errorf("no element is named %s, so --split gives no rows for %s", names, t.Name)
	}
	for _, file := range t.empty {
		l.note("%s has no element named %s, and gives no row", file.Label, names)
	}
	if t.lost != "" {
		l.note("--split leaves out what lies outside the rows of %s, such as %s; --keep ancestors or --keep rest keeps it", t.Name, t.lost)
	}
	return nil
}
