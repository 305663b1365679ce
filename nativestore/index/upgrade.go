package index

import (
	"cmp"
	"context"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/record"
)

// Upgrade is the indexes of format 2 for a column of format 1.
type Upgrade struct {
	built        *Addition
	isInRowOrder bool
}

// PlanUpgrade indexes a column's records anew. It calls progress with the percentage that it has done.
func (s *Set) PlanUpgrade(ctx context.Context, f *record.Forest, stager *blocks.Stager, progress func(percent int)) (*Upgrade, error) {
	// The words take a second pass over the records.
	done, total := 0, f.Records()
	if s.words {
		total *= 2
	}
	beginRecord := func() {
		progress(100 * done / total)
		done++
	}
	b, r := s.NewBuilder(&f.Dictionary.Paths, stager), record.NewReader(f)
	r.EachTag(record.Everything, func(n record.Node) {
		if n.Position() == 0 {
			beginRecord()
			r.Fail(cmp.Or(ctx.Err(), stager.Err()))
		}
		b.Add(n)
	}, b.CloseElement)
	u := &Upgrade{built: b.Finish(), isInRowOrder: r.OwnersAscend(0, f.Documents())}
	if !s.words || r.Err() != nil {
		return u, cmp.Or(r.Err(), stager.Wait())
	}
	runs, err := s.buildRuns(ctx, f, stager, func(words *record.Reader, span record.Span, emit func(valueEntry)) {
		r.Scan(span, func(rec *record.Record, _, _ int) bool {
			beginRecord()
			eachWordEntry(words, record.Span{Start: rec.FirstStart(), End: rec.LastStart()}, emit)
			return words.Err() == nil
		})
	})
	u.built.AddRuns(runs)
	return u, cmp.Or(err, r.Err())
}

// Upgrade replaces the extents and the value index of the version that it was planned for. The summary stays.
func (e *Editor) Upgrade(u *Upgrade) {
	e.Extents.Directory = btree.New(e.db)
	e.extents, e.values, e.staleValues, e.isUpgraded = e.Extents.Edit(), u.built.values, 0, true
	e.extents.Add(u.built.extents)
	e.isInRowOrder = u.isInRowOrder
	e.storeDictionary()
}
