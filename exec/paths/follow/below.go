package follow

import (
	"slices"

	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// findBelow merges the contexts with an extent. It leaves the last of them unknown if that takes so long
// that the walker would do better, as where each has a few children among many descendants of that name.
func (h *hop) findBelow(cursor *extent.Cursor, contexts []record.Region) {
	const leastBudget, budgetPerRow = 1 << 16, 64
	budget, wanted := leastBudget+budgetPerRow*len(contexts), h.wantedOfEach()
	// The nodes of block from at on are those that start at or after passed.
	var block *extent.Block
	var regions []record.Region
	var passed record.Code
	at, wantsAll, hits := 0, false, h.Hits
	for row := 0; row < len(contexts); row++ {
		if block != nil && wanted < 0 && h.way == down && wantsAll && contexts[row].Start >= passed {
			var passedOver int
			hits, row, passedOver, passed = mergeChildren(hits, block, at, contexts, row, passed, h.levels)
			at += passedOver
			if row == len(contexts) {
				break
			}
		}
		context := &contexts[row]
		if row > 0 && context.Start == contexts[row-1].Start {
			before := len(hits)
			hits = repeatLast(hits, int32(row))
			budget -= len(hits) - before
			if budget >= 0 {
				continue
			}
		}
		from, depth, missing := context.Start+1, context.Depth+h.levels, wanted
		for from <= context.End && missing != 0 && budget >= 0 {
			if block == nil || from < passed || regions[len(regions)-1].Start < from {
				block = cursor.BlockFrom(record.Span{Start: from, End: context.End})
				if block == nil {
					break
				}
				regions, at, wantsAll = block.Regions, 0, cursor.WantsAll(block)
			}
			if regions[at].Start < from {
				at += record.SearchRegions(regions[at:], from)
			}
			first := at
			for ; at < len(regions) && regions[at].Start <= context.End && missing != 0; at++ {
				if (regions[at].Depth == depth || h.way == deep) && (wantsAll || cursor.Wants(block, at)) {
					hits = append(hits, Hit{block, int32(at), int32(row)})
					missing--
				}
			}
			if at == first {
				passed = from
				break
			}
			budget -= at - first
			passed = regions[at-1].Start + 1
			if at < len(regions) || budget < 0 {
				break
			}
			block, from = nil, passed
		}
		if budget < 0 {
			for ; row < len(contexts); row++ {
				h.Unknown = append(h.Unknown, int32(row))
			}
			break
		}
	}
	h.Hits = hits
}

// mergeChildren is findBelow's loop for the usual contexts: from row on, for as long as they start at or after
// passed, and end before the block's last node. It returns the next row, how many nodes it has passed, and up to which code.
func mergeChildren(hits []Hit, block *extent.Block, at int, contexts []record.Region, row int, passed record.Code, levels uint16) ([]Hit, int, int, record.Code) {
	regions := block.Regions[at:]
	last, next, count := regions[len(regions)-1].Start, 0, len(hits)
	hits = slices.Grow(hits, len(regions))[:count+len(regions)]
	for ; row < len(contexts); row++ {
		start, end, depth := contexts[row].Start, contexts[row].End, contexts[row].Depth+levels
		if start < passed || end >= last {
			break
		}
		for regions[next].Start <= start {
			next++
		}
		for ; regions[next].Start <= end; next++ {
			if regions[next].Depth == depth {
				hits[count] = Hit{block, int32(at + next), int32(row)}
				count++
			}
		}
		passed = end + 1
	}
	return hits[:count], row, next, passed
}

// repeatLast gives a row the hits of the one before, as siblings have that went up to one parent.
func repeatLast(hits []Hit, row int32) []Hit {
	first := len(hits)
	for first > 0 && hits[first-1].Row == row-1 {
		first--
	}
	for _, hit := range hits[first:] {
		hits = append(hits, Hit{hit.Block, hit.Position, row})
	}
	return hits
}

// wantedOfEach is how many of a context's nodes can matter, or is negative if all can.
func (h *hop) wantedOfEach() int {
	if len(h.predicates) > 0 && h.predicates[0].test == nil {
		return h.predicates[0].position
	}
	return -1
}
