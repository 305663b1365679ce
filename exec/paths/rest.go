package paths

import (
	"cmp"
	"slices"

	"xpg/exec/paths/follow"
	"xpg/nativestore/extent"
	"xpg/sqlxml/xpath"
)

// followsRest reports whether the extents are the way to finish the path from so many nodes.
func (r *runner) followsRest(nodes int) bool {
	if !r.isRestTried && nodes >= ManyNodes {
		r.isRestTried = true
		r.restByExtents = follow.Compile(&xpath.Path{Steps: r.pattern.Rest}, r.pattern.Graph(), r.pattern.Target().States)
	}
	return r.restByExtents != nil
}

// pairsByExtents is pairs without a record. ok is false if that cannot be done.
func (r *runner) pairsByExtents(targets []region) (pairs Pairs, ok bool) {
	pairs = Pairs{Contexts: r.owners, Regions: targets, Graph: r.pattern.Graph(), States: r.pattern.Target().States}
	isWhole := r.path.IsWhole()
	if isWhole && !r.pattern.Target().HoldsAttributes() || !r.followsRest(len(targets)) {
		return pairs, isWhole
	}
	hits, ok := r.followRest(targets)
	if !ok {
		return pairs, isWhole
	}
	pairs = r.followed.pairsOf(hits, r.restByExtents, pairs.Graph)
	for i, target := range pairs.Contexts {
		pairs.Contexts[i] = r.owners[target]
	}
	return pairs, true
}

// followRest returns the path's nodes in document order, unless the extents cannot tell them all.
func (r *runner) followRest(targets []region) (_ []follow.Hit, ok bool) {
	const atATime, mostHitsPerTarget = 2048, 64
	hits := r.hits[:0]
	for first := 0; first < len(targets); first += atATime {
		result, err := r.restByExtents.From(targets[first:min(first+atATime, len(targets))])
		r.Fail(err)
		if len(result.Unknown) > 0 || len(hits) > mostHitsPerTarget*first || !r.Going() {
			return nil, false
		}
		for _, hit := range result.Hits {
			hit.Row += int32(first)
			hits = append(hits, hit)
		}
	}
	r.hits = hits
	if r.path.isSeparable {
		return hits, true
	}
	order := func(a, b follow.Hit) int { return cmp.Compare(a.Region().Start, b.Region().Start) }
	slices.SortFunc(hits, order)
	return slices.CompactFunc(hits, func(a, b follow.Hit) bool { return order(a, b) == 0 }), true
}

// numbersOf returns the values of some pairs' nodes as numbers.
func (r *runner) numbersOf(pairs Pairs) []float64 {
	numbers := make([]float64, 0, pairs.Len())
	for _, text := range pairs.Texts {
		numbers = append(numbers, xpath.ParseNumber(text))
	}
	if len(numbers) == 0 && len(pairs.Regions) >= ManyNodes && !pairs.AreTexts {
		numbers = r.appendHeldNumbers(numbers, pairs)
	}
	unread := pairs.Slice(len(numbers), pairs.Len())
	for _, n := range unread.AppendNodes(nil, &r.reader.Reader) {
		numbers = append(numbers, xpath.ParseNumber(r.walker().StringValue(n)))
	}
	return numbers
}

// appendHeldNumbers stops at the first value that is not held.
func (r *runner) appendHeldNumbers(dst []float64, pairs Pairs) []float64 {
	if r.values == nil {
		r.values = follow.Compile(&xpath.Path{}, pairs.Graph, pairs.States)
	}
	if r.values == nil {
		return dst
	}
	result, err := r.values.From(pairs.Regions)
	r.Fail(err)
	for _, hit := range result.Hits {
		value := hit.Value()
		if value.Holding == extent.NotHeld {
			break
		}
		dst = append(dst, xpath.ParseNumber(value.Text))
	}
	return dst
}
