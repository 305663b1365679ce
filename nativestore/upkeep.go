package nativestore

import (
	"cmp"
	"context"
	"errors"
	"time"

	"xpg/nativestore/blocks"
	"xpg/nativestore/edit"
	"xpg/nativestore/fault"
	"xpg/nativestore/index"
	"xpg/nativestore/xmltree"
)

const (
	upkeepInterval = time.Second
	// worthCompacting is about one of Badger's value log files.
	worthCompacting = 32 << 20
	leastCompacted  = 1 << 20
)

func (s *Store) startUpkeep() {
	ctx, stop := context.WithCancel(context.Background())
	s.upkeep.stop = stop
	if s.options.NoUpkeep {
		return
	}
	s.upkeep.noteGarbage() // whatever a crash left staged
	s.upkeep.running.Go(func() {
		for pause := upkeepInterval; ; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(pause):
			}
			began := time.Now()
			err := s.tidy(ctx, routine)
			// A sweep reads every directory, so a large store is swept less often.
			pause = max(upkeepInterval, 10*time.Since(began))
			if errors.Is(err, fault.ErrWritesStopped) {
				return // that has been logged
			}
			if err != nil && ctx.Err() == nil {
				s.options.Logger.Error("background upkeep failed", "error", err)
				pause += time.Minute
			}
		}
	})
}

func (s *Store) stopUpkeep() {
	s.upkeep.stop()
	s.upkeep.running.Wait()
}

// Vacuum does at once what upkeep would: it rebuilds value indexes that have stale
// entries, and gives back the space of all that no snapshot in use reaches.
func (s *Store) Vacuum(ctx context.Context) error { return s.tidy(ctx, thorough) }

// effort says how much tidying is worth.
type effort uint8

const (
	routine effort = iota
	thorough
)

func (s *Store) tidy(ctx context.Context, effort effort) error {
	isThorough := effort == thorough
	u := &s.upkeep
	u.mu.Lock()
	defer u.mu.Unlock()
	if err := s.disk.Failure(); err != nil {
		return err
	}
	// On a full disk this fails, and sweeping is what helps.
	if err := s.tidyValueIndexes(ctx, effort); err != nil && !errors.Is(err, fault.ErrDiskFull) {
		return err
	}
	_, written := s.Written()
	isIdle := written == u.seenAt
	u.seenAt = written
	if u.garbage.Swap(false) || isThorough || written-u.sweptAt >= max(u.liveBytes/4, worthCompacting/4) {
		kept, freed, err := s.sweep(ctx)
		if err != nil {
			u.noteGarbage()
			return err
		}
		u.sweptAt, u.liveBytes, u.uncompacted = written, kept, u.uncompacted+freed
	}
	// Compacting holds writers back for a moment, so a busy store waits for more to gain.
	worthIt, deadShare := max(worthCompacting, u.liveBytes/10), 0.25
	if isThorough {
		worthIt, deadShare = leastCompacted/16, 0.02
	} else if isIdle {
		worthIt = max(leastCompacted, u.liveBytes/10)
	}
	if u.uncompacted < worthIt && (!isThorough || u.wasThorough) {
		return nil
	}
	complete, err := s.disk.Compact(deadShare)
	if err == nil {
		u.uncompacted, u.wasThorough = 0, isThorough && complete
	}
	return err
}

func (s *Store) tidyValueIndexes(ctx context.Context, effort effort) error {
	snapshot := s.pin(nil)
	defer s.unpin(snapshot)
	for id, tree := range snapshot.columns {
		if err := s.tidyValueIndex(ctx, id, tree, effort); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) tidyValueIndex(ctx context.Context, id ColumnID, tree *xmltree.Tree, effort effort) (err error) {
	txn := s.Begin(ReadCommitted)
	defer txn.Rollback()
	stager, indexes := txn.newStager(), &tree.Indexes
	var swap *index.RunSwap
	if indexes.IsMostlyStale() || effort == thorough && indexes.HasStaleEntries() {
		swap, err = indexes.PlanRebuild(ctx, &tree.Forest, stager)
	} else {
		swap, err = indexes.PlanMerge(ctx, stager)
	}
	if err := cmp.Or(err, stager.Wait()); swap == nil || err != nil {
		return err
	}
	txn.log(id, &edit.Tidying{Swap: swap})
	return txn.Commit()
}

// sweep deletes the blocks that no snapshot in use reaches.
func (s *Store) sweep(ctx context.Context) (kept, freed int64, err error) {
	s.commits.turn.Lock()
	horizon := s.db.Horizon()
	s.mu.Lock()
	snapshots := s.inUse()
	s.mu.Unlock()
	s.commits.turn.Unlock()

	live, inLatest := blockSet{}, 0
	for i, snapshot := range snapshots {
		if err := cmp.Or(snapshot.mark(live.add), ctx.Err()); err != nil {
			return 0, 0, err
		}
		if i == 0 {
			inLatest = len(live)
		}
	}
	if len(live) > inLatest {
		s.upkeep.noteGarbage() // for when the older snapshots are released
	}
	return s.db.Sweep(horizon, func(id blocks.ID) bool { return live[id] })
}
