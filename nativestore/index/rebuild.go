package index

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
)

// runsPerTier runs of about one size are merged into one.
const runsPerTier = 8

// RunSwap replaces some runs of a value index with others that serve as well.
type RunSwap struct {
	old, merged []*Run
	// purged is how many stale entries the new runs are rid of.
	purged int
}

// SwapRuns applies a RunSwap.
func (e *Editor) SwapRuns(swap *RunSwap) {
	kept := slices.DeleteFunc(slices.Clone(e.values), func(run *Run) bool { return slices.Contains(swap.old, run) })
	// A run that a commit has since folded into another lives on there, stale entries and all.
	leastStale := min(len(swap.old)+len(kept)-len(e.values), 1)
	e.values, e.staleValues = slices.Concat(swap.merged, kept), max(e.staleValues-swap.purged, leastStale)
}

// HasStaleEntries reports whether any entry of the value index has outlived its node.
func (s *Set) HasStaleEntries() bool { return s.staleValues > 0 }

// IsMostlyStale reports whether a rebuild of the value index would pay.
func (s *Set) IsMostlyStale() bool { return s.staleValues > s.countEntries()/2+s.valueEntries() }

// PlanRebuild makes the value index anew from the records.
func (s *Set) PlanRebuild(ctx context.Context, f *record.Forest, stager *blocks.Stager) (*RunSwap, error) {
	runs, err := s.buildRuns(ctx, f, stager, s.eachEntry)
	return &RunSwap{old: s.values, merged: runs, purged: s.staleValues}, err
}

// PlanMerge merges the runs of about one size, where there are many. It returns nil if there are not.
func (s *Set) PlanMerge(ctx context.Context, stager *blocks.Stager) (*RunSwap, error) {
	var tiers [32][]*Run
	for _, run := range s.values {
		tier := bits.Len(uint(run.entries/s.valueEntries())) / 3
		tiers[tier] = append(tiers[tier], run)
	}
	swap := &RunSwap{}
	for _, tier := range tiers {
		for some := range slices.Chunk(tier, 4*runsPerTier) {
			if len(some) < runsPerTier || ctx.Err() != nil {
				break
			}
			merged, err := s.mergeRuns(some, stager)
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

// buildRuns makes runs of the entries that a source finds in the column's records.
func (s *Set) buildRuns(ctx context.Context, f *record.Forest, stager *blocks.Stager, source func(*record.Reader, record.Span, func(valueEntry))) ([]*Run, error) {
	values := valueBuilder{db: s.db, stager: stager, blockEntries: s.valueEntries()}
	r := record.NewReader(f)
	source(r, record.Everything, func(entry valueEntry) {
		values.append(entry)
		if len(values.filling)%1024 == 0 {
			r.Fail(cmp.Or(ctx.Err(), stager.Err()))
		}
	})
	runs := values.finish()
	return runs, cmp.Or(r.Err(), stager.Wait())
}

// WordIndexing adds a column's word index, or gives it up.
type WordIndexing struct {
	On bool
	// Repeats is set if the runs list what is listed already.
	Repeats bool
	Runs    []*Run
}

// WordRuns makes runs of the words of all a forest's texts.
func WordRuns(ctx context.Context, f *record.Forest, stager *blocks.Stager) ([]*Run, error) {
	empty := Empty(f)
	return empty.buildRuns(ctx, f, stager, eachWordEntry)
}

// SetWords applies a WordIndexing.
func (e *Editor) SetWords(w WordIndexing) {
	if e.words && !w.On || w.Repeats {
		e.storeEntries()
		e.staleValues += e.countEntries() // so that a rebuild clears the old words
	}
	e.words = w.On
	for _, run := range w.Runs {
		e.addRun(run)
	}
}
