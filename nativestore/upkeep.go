package nativestore

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"xpg/nativestore/blocks"
	"xpg/nativestore/fault"
)

// upkeep gives space back and keeps value indexes short, in the background.
type upkeep struct {
	stop    context.CancelFunc
	running sync.WaitGroup
	// garbage is set by a delete, a drop or a rollback.
	garbage atomic.Bool

	mu sync.Mutex
	// sweptAt is how many bytes had been written at the last sweep, and liveBytes
	// how many it kept.
	sweptAt, liveBytes int64
	// uncompacted counts the bytes swept since the files were last compacted.
	uncompacted int64
	// wasThorough is set if that was for Vacuum, and left nothing.
	wasThorough bool
	// seenAt is how many bytes had been written at the last look.
	seenAt int64
}

const (
	upkeepInterval = time.Second
	// worthCompacting is about one of Badger's value log files.
	worthCompacting = 32 << 20
	leastCompacted  = 1 << 20
)

func (u *upkeep) noteGarbage() { u.garbage.Store(true) }

func (s *Store) startUpkeep() {
	ctx, stop := context.WithCancel(context.Background())
	if s.upkeep.stop = stop; s.options.NoUpkeep {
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
			err := s.tidy(ctx, false)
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
func (s *Store) Vacuum(ctx context.Context) error { return s.tidy(ctx, true) }

func (s *Store) tidy(ctx context.Context, thorough bool) error {
	u := &s.upkeep
	u.mu.Lock()
	defer u.mu.Unlock()
	if err := s.disk.Failure(); err != nil {
		return err
	}
	// On a full disk this fails, and sweeping is what helps.
	if err := s.tidyValueIndexes(ctx, thorough); err != nil && !errors.Is(err, fault.ErrDiskFull) {
		return err
	}
	_, written := s.Written()
	isIdle := written == u.seenAt
	u.seenAt = written
	if u.garbage.Swap(false) || thorough || written-u.sweptAt >= max(u.liveBytes/4, worthCompacting/4) {
		kept, freed, err := s.sweep(ctx)
		if err != nil {
			u.noteGarbage()
			return err
		}
		u.sweptAt, u.liveBytes, u.uncompacted = written, kept, u.uncompacted+freed
	}
	// Compacting holds writers back for a moment, so a busy store waits for more to gain.
	worthIt, deadShare := max(worthCompacting, u.liveBytes/10), 0.25
	if thorough {
		worthIt, deadShare = leastCompacted/16, 0.02
	} else if isIdle {
		worthIt = max(leastCompacted, u.liveBytes/10)
	}
	if u.uncompacted < worthIt && (!thorough || u.wasThorough) {
		return nil
	}
	complete, err := s.disk.Compact(deadShare)
	if err == nil {
		u.uncompacted, u.wasThorough = 0, thorough && complete
	}
	return err
}

// inUse lists the latest snapshot, and then those that are pinned. The caller holds s.mu.
func (s *Store) inUse() []*state { return slices.AppendSeq([]*state{s.latest}, maps.Keys(s.pinned)) }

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

type blockSet map[blocks.ID]bool

// add reports whether id is new to the set.
func (set blockSet) add(id blocks.ID) bool {
	seen := set[id]
	set[id] = true
	return !seen
}

func (snapshot *state) mark(visit func(blocks.ID) bool) error {
	err := snapshot.roots.Mark(visit)
	for _, space := range snapshot.spaces {
		err = cmp.Or(err, space.Mark(visit))
	}
	for _, tree := range snapshot.columns {
		err = cmp.Or(err, tree.mark(visit))
	}
	return err
}
