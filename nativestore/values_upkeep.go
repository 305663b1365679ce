package nativestore

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"xpg/nativestore/blocks"
)

// runsPerTier runs of about one size are merged into one.
const runsPerTier = 8

// runSwap replaces some runs of a value index with others that serve as well.
type runSwap struct {
	old, merged []*valueRun
	// purged is how many stale entries the new runs are rid of.
	purged int
}

func (swap *runSwap) applyTo(e *treeEditor) {
	if e.records.Peek().Len() > 0 {
		kept := slices.DeleteFunc(slices.Clone(e.values), func(run *valueRun) bool { return slices.Contains(swap.old, run) })
		// A run that a commit has since folded into another lives on there, stale entries and all.
		leastStale := min(len(swap.old)+len(kept)-len(e.values), 1)
		e.values, e.staleValues = slices.Concat(swap.merged, kept), max(e.staleValues-swap.purged, leastStale)
	}
}

func (s *Store) tidyValueIndexes(ctx context.Context, thorough bool) error {
	snapshot := s.pin(nil)
	defer s.unpin(snapshot)
	for id, tree := range snapshot.columns {
		txn := s.Begin(ReadCommitted)
		txn.stagers = []*blocks.Stager{s.db.NewStager()}
		swap, err := tree.planRunSwap(ctx, txn.stagers[0], thorough)
		if err = cmp.Or(err, txn.stagers[0].Wait()); swap != nil && err == nil {
			txn.log(id, swap)
			err = txn.Commit()
		}
		txn.Rollback()
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Tree) planRunSwap(ctx context.Context, stager *blocks.Stager, thorough bool) (*runSwap, error) {
	var tiers [32][]*valueRun
	for _, run := range t.values {
		tier := bits.Len(uint(run.entries/t.valueEntries())) / 3
		tiers[tier] = append(tiers[tier], run)
	}
	if t.staleValues > t.indexSize()/2+t.valueEntries() || thorough && t.staleValues > 0 {
		runs, err := t.buildRuns(ctx, stager, (*Reader).indexEntries)
		return &runSwap{old: t.values, merged: runs, purged: t.staleValues}, err
	}
	swap := &runSwap{}
	for _, tier := range tiers {
		for some := range slices.Chunk(tier, 4*runsPerTier) {
			if len(some) < runsPerTier || ctx.Err() != nil {
				break
			}
			merged, err := t.mergeRuns(some, stager)
			if err != nil {
				return nil, err
			}
			swap.old, swap.merged = append(swap.old, some...), append(swap.merged, merged)
		}
	}
	if swap.old == nil {
		return nil, nil
	}
	return swap, nil
}

// buildRuns makes runs of the entries that a source finds in t's records.
func (t *Tree) buildRuns(ctx context.Context, stager *blocks.Stager, source func(*Reader, Span, func(valueEntry))) ([]*valueRun, error) {
	values := valueBuilder{db: t.db, stager: stager, blockEntries: t.valueEntries()}
	r := t.NewReader()
	source(r, Everything, func(entry valueEntry) {
		if values.append(entry); len(values.filling)%1024 == 0 {
			r.fail(cmp.Or(ctx.Err(), stager.Err()))
		}
	})
	runs := values.finish()
	return runs, cmp.Or(r.Err(), stager.Wait())
}

func (t *treeVersion) indexSize() (entries int) {
	for _, run := range t.values {
		entries += run.entries
	}
	return entries
}
