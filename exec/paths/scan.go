package paths

import (
	"slices"

	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

// source is what a runner keeps for a step.
type source struct {
	// cursors has one for each of the step's names.
	cursors    []*extent.Cursor
	leastDepth uint16
	isDense    bool
}

func (r *runner) sourceOf(step *twig.Step) *source {
	// A rewrite may narrow a step after an estimate has read it.
	key := sourceKey{step, step.Paths != nil}
	if known := r.sources[key]; known != nil {
		return known
	}
	s := &source{leastDepth: r.pattern.Graph().LeastDepth(step.States), isDense: r.pattern.IsDense(step.Names)}
	for i := 0; i < len(step.Names) && !s.isDense; i++ {
		s.cursors = append(s.cursors, r.path.tree.Indexes.Extents.Cursor(step.Names[i], step.Paths))
	}
	r.sources[key] = s
	return s
}

type sourceKey struct {
	step       *twig.Step
	isNarrowed bool
}

// scan passes on a step's extents within a range, merged. skip may move it forward.
func (r *runner) scan(step *twig.Step, within span, skip func(record.Code) record.Code, take consumer) {
	own := r.sourceOf(step)
	if own.isDense {
		r.scanRecords(step.Names, within, skip, take)
		return
	}
	merged := r.borrowBuffer()
	defer r.returnBuffer(&merged)
	for r.Going() {
		if skip != nil {
			within.Start = skip(within.Start)
		}
		if within.Start > within.End {
			return
		}
		// All the extents are known as far as the block that ends first.
		known := within
		for _, cursor := range own.cursors {
			if rest := cursor.From(within); len(rest) > 0 {
				known.End = min(known.End, rest[len(rest)-1].Start)
			}
			r.Fail(cursor.Err())
		}
		var batch []region
		for _, cursor := range own.cursors {
			batch = cursor.From(known)
			batch = batch[:record.SearchRegions(batch, known.End+1)]
			if len(own.cursors) > 1 {
				merged = append(merged, batch...)
			}
		}
		if len(own.cursors) > 1 {
			batch, merged = inOrder(merged), merged[:0]
		}
		r.counters.ExtentEntries += int64(len(batch))
		pass(batch, take)
		within.Start = known.End + 1
	}
}

// scanRecords is scan for names whose extents would cost more to merge.
func (r *runner) scanRecords(names []record.NameID, within span, skip func(record.Code) record.Code, take consumer) {
	wanted, batch := make([]bool, slices.Max(names)+1), r.borrowBuffer()
	defer r.returnBuffer(&batch)
	for _, name := range names {
		wanted[name] = true
	}
	for r.Going() {
		if skip != nil {
			within.Start = skip(within.Start)
		}
		if within.Start > within.End {
			return
		}
		batch, within.Start = r.reader.Regions(batch[:0], within, wanted)
		pass(batch, take)
	}
}

func (r *runner) scanCovering(step *twig.Step, within span, which coverage, take consumer) {
	if which == alsoEnclosing {
		pass(r.enclosing(step, within.Start), take)
	}
	r.scan(step, within, nil, take)
}
