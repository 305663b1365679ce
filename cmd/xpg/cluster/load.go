package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"xpg/cmd/xpg/load"
)

// Load shares files out among sites, in place of what their tables held.
//
// The shares are staged where no query looks. One transaction on the coordinator
// then turns to them, and only after that do the sites drop the old ones.
func Load(ctx context.Context, coordinatorURL string, siteURLs, files []string, options load.Options) ([]Table, error) {
	sites, err := parseSites(siteURLs)
	if err != nil {
		return nil, err
	}
	c, err := connectCoordinator(ctx, coordinatorURL)
	if err != nil {
		return nil, err
	}
	defer c.close()
	for _, s := range sites {
		defer s.close()
		if err := s.connect(ctx); err != nil {
			return nil, s.blame(err)
		}
	}
	inputs, err := load.Open(ctx, files, options)
	if err != nil {
		return nil, err
	}
	defer inputs.Close()
	l := loader{coordinator: c, sites: sites, messages: options.Messages}
	for i := range inputs.Tables {
		t, err := surveyTable(ctx, &inputs.Tables[i], len(sites), options.TextViews)
		if err != nil {
			return nil, err
		}
		l.tables = append(l.tables, t)
	}
	return l.run(ctx)
}

type loader struct {
	coordinator coordinator
	sites       []*site
	tables      []*table
	messages    io.Writer
}

func (l *loader) note(err error) {
	_, _ = fmt.Fprintln(l.messages, load.Describe(err)) // Nowhere is left to report a failure.
}

func (l *loader) run(ctx context.Context) ([]Table, error) {
	transaction, err := l.stage(ctx)
	if err != nil {
		l.discard()
		return nil, err
	}
	// From here on the new shares may be in use, so they stay, and the work is seen through.
	ctx = context.WithoutCancel(ctx)
	if err := transaction.Commit(ctx); err != nil {
		return nil, blameCoordinator(err)
	}
	var report []Table
	for _, t := range l.tables {
		report = append(report, Table{t.name, t.viewNames, t.shares})
		for _, s := range l.sites {
			err = errors.Join(err, s.blame(s.publish(ctx, t)))
		}
		for _, s := range t.leftOut {
			if _, err := s.remove(ctx, t.name, t.schema); err != nil {
				l.note(fmt.Errorf("an old share is left on %s: %w", s.address(), err))
			}
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the coordinator has the new data, but a site still shows its old share; load again: %w", err)
	}
	return report, nil
}

// stage does all that can be undone, and returns the coordinator's open transaction.
func (l *loader) stage(ctx context.Context) (pgx.Tx, error) {
	c := l.coordinator
	if err := c.exclude(ctx); err != nil {
		return nil, blameCoordinator(err)
	}
	if err := c.nameViews(ctx, l.tables); err != nil {
		return nil, blameCoordinator(err)
	}
	for _, t := range l.tables {
		if err := l.stageShares(ctx, t); err != nil {
			return nil, err
		}
	}
	transaction, err := c.Begin(ctx)
	if err == nil {
		_, err = c.Exec(ctx, commonObjects)
	}
	for i := 0; i < len(l.tables) && err == nil; i++ {
		if err = l.findLeftOut(ctx, l.tables[i]); err == nil {
			err = c.install(ctx, l.tables[i], l.sites)
		}
	}
	return transaction, blameCoordinator(err)
}

func (l *loader) findLeftOut(ctx context.Context, t *table) error {
	old, err := l.coordinator.find(ctx, t.name)
	if err != nil || old == nil {
		return err
	}
	urls, err := l.coordinator.siteURLs(ctx, old)
	if err != nil {
		return err
	}
	sites, err := parseSites(urls)
	t.leftOut = slices.DeleteFunc(sites, func(old *site) bool {
		return slices.ContainsFunc(l.sites, func(s *site) bool { return s.address() == old.address() })
	})
	return err
}

func (l *loader) stageShares(ctx context.Context, t *table) error {
	for _, s := range l.sites {
		if err := s.prepare(ctx, t); err != nil {
			return s.blame(err)
		}
	}
	var copies errgroup.Group
	pipes, outputs := make([]*io.PipeWriter, len(l.sites)), make([]io.Writer, len(l.sites))
	for i, s := range l.sites {
		in, out := io.Pipe()
		pipes[i], outputs[i] = out, out
		copies.Go(func() error {
			_, err := s.conn.PgConn().CopyFrom(ctx, in, "COPY "+quoted(t.schema, t.name)+" FROM STDIN")
			in.CloseWithError(&siteError{s.blame(err)})
			return s.blame(err)
		})
	}
	err := t.deal(ctx, outputs)
	for _, out := range pipes {
		if err != nil {
			out.CloseWithError(errors.New("the load is given up"))
		} else {
			_ = out.Close() // It never fails.
		}
	}
	if failed := copies.Wait(); err == nil {
		err = failed
	} else if refusal, ok := errors.AsType[*siteError](err); ok {
		err = refusal.error
	}
	for i := 0; i < len(l.sites) && err == nil; i++ {
		s := l.sites[i]
		t.shares[i].Address, err = s.address(), s.blame(s.createViews(ctx, t))
	}
	return err
}

// siteError tells a site's failure from a file's, when it comes back through the dealer.
type siteError struct{ error }

func (l *loader) discard() {
	// Its open transaction holds locks at the sites.
	l.coordinator.close()
	for _, t := range l.tables {
		for _, s := range l.sites {
			if err := s.discard(t); err != nil {
				l.note(s.blame(errors.New("its staged share stays hidden until the next load or drop removes it")))
			}
		}
	}
}
