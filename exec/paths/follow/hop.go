package follow

import (
	"slices"

	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// way is how a hop's nodes lie to the one that it starts from.
type way uint8

const (
	toSelf way = iota
	// down goes a fixed number of levels, and deep any number.
	down
	deep
	toParent
	toNearest
	// toLater goes to the following siblings, and toPrevious to the nearest one before.
	toLater
	toPrevious
)

// hop is one step of a path, or several plain child steps that the paths of the nodes tell at once.
type hop struct {
	way    way
	levels uint16
	// cursors has one for each name that the nodes may have.
	cursors []*extent.Cursor
	// leastDepth is that of the highest node that the hop may lead to.
	leastDepth uint16
	// mayMeetDocument is set if the parent of a root element would pass.
	mayMeetDocument bool
	predicates      []predicate
	// parent is set in a hop to siblings, and stretches has the codes among which those of each context lie.
	parent    *hop
	stretches []record.Region

	Result
	tested []record.Region
}

// predicate is a test, or else a position, which is -1 for the last.
type predicate struct {
	test     *Test
	position int
}

func (h *hop) from(contexts []record.Region) (Result, error) {
	h.Hits, h.Unknown = slices.Grow(h.Hits[:0], len(contexts)), h.Unknown[:0]
	if h.parent != nil {
		if err := h.findStretches(contexts); err != nil {
			return Result{}, err
		}
	}
	extentsWithHits := 0
	for _, cursor := range h.cursors {
		before := len(h.Hits)
		switch h.way {
		case toLater:
			h.findBelow(cursor, h.stretches)
		case toPrevious:
			h.findLast(cursor, h.stretches)
		case toSelf:
			h.findSelves(cursor, contexts)
		case down, deep:
			h.findBelow(cursor, contexts)
		default:
			h.findAbove(cursor, contexts)
		}
		if err := cursor.Err(); err != nil {
			return Result{}, err
		}
		extentsWithHits += min(len(h.Hits)-before, 1)
	}
	if extentsWithHits > 1 {
		slices.SortFunc(h.Hits, inDocumentOrder)
	}
	if h.takesNearest() && extentsWithHits > 1 {
		h.keepPosition(-1)
	}
	for row := 0; h.mayMeetDocument && row < len(contexts); row++ {
		if contexts[row].Depth == 1 {
			h.Unknown = append(h.Unknown, int32(row))
		}
	}
	for _, p := range h.predicates {
		if p.test == nil {
			h.keepPosition(p.position)
		} else if err := h.keepPassing(p.test); err != nil {
			return Result{}, err
		}
	}
	return h.Result, nil
}

func (h *hop) takesNearest() bool { return h.way == toNearest || h.way == toPrevious }

// findStretches gives each context the part of its parent that lies after it, or before it.
func (h *hop) findStretches(contexts []record.Region) error {
	parents, err := h.parent.from(contexts)
	h.stretches, h.Unknown = append(h.stretches[:0], make([]record.Region, len(contexts))...), append(h.Unknown, parents.Unknown...)
	for _, hit := range parents.Hits {
		stretch := hit.Region()
		if h.way == toLater {
			stretch.Start = contexts[hit.Row].End
		} else {
			stretch.End = contexts[hit.Row].Start - 1
		}
		h.stretches[hit.Row] = stretch
	}
	return err
}

// findLast finds the last child in each stretch.
func (h *hop) findLast(cursor *extent.Cursor, stretches []record.Region) {
	for row, stretch := range stretches {
		block, at, isKnown := cursor.LastAt(record.Span{Start: stretch.Start + 1, End: stretch.End}, stretch.Depth+1)
		h.note(row, block, at, isKnown)
	}
}

func (h *hop) note(row int, block *extent.Block, at int, isKnown bool) {
	if !isKnown {
		h.Unknown = append(h.Unknown, int32(row))
	} else if block != nil {
		h.Hits = append(h.Hits, Hit{block, int32(at), int32(row)})
	}
}

func (h *hop) findSelves(cursor *extent.Cursor, contexts []record.Region) {
	var block *extent.Block
	next := 0
	for row := range contexts {
		start := contexts[row].Start
		if block == nil || next == len(block.Regions) || block.Regions[next].Start != start {
			block, next = cursor.Find(start)
			if block == nil {
				continue
			}
		}
		h.Hits = append(h.Hits, Hit{block, int32(next), int32(row)})
		next++
	}
}

func (h *hop) findAbove(cursor *extent.Cursor, contexts []record.Region) {
	for row := range contexts {
		context, least := &contexts[row], h.leastDepth
		if h.way == toParent {
			least = context.Depth - 1
		}
		block, at, isKnown := cursor.Enclosing(context.Start, least)
		h.note(row, block, at, isKnown)
	}
}

// keepPosition keeps one hit of each context.
func (h *hop) keepPosition(wanted int) {
	hits, kept, position := h.Hits, h.Hits[:0], 0
	for i, hit := range hits {
		position++
		isLast := i+1 == len(hits) || hits[i+1].Row != hit.Row
		if position == wanted || isLast && wanted < 0 {
			kept = append(kept, hit)
		}
		if isLast {
			position = 0
		}
	}
	h.Hits = kept
}

func (h *hop) keepPassing(test *Test) error {
	h.tested = regionsOf(h.tested[:0], h.Hits)
	verdicts, err := test.Of(h.tested)
	kept := h.Hits[:0]
	for i, verdict := range verdicts {
		switch verdict {
		case Yes:
			kept = append(kept, h.Hits[i])
		case Unknown:
			h.Unknown = append(h.Unknown, h.Hits[i].Row)
		}
	}
	h.Hits = kept
	return err
}
