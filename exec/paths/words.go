package paths

import (
	"slices"

	"xpg/internal/words"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

// askWords adds to a probe's hits the elements that the lists of the word index
// offer, and reports whether there are at most limit.
func (r *runner) askWords(p *probe, text string, within span, limit int) (complete bool) {
	tree, leaf := r.path.tree, p.leaf(r.pattern)
	if !tree.Indexes.HasWordIndex() {
		return false
	}
	// Splitting a node's text into words costs far more than most tests of a scan.
	const scanCost = 8
	summary, err := tree.Summary()
	if err != nil {
		r.Fail(err)
		return false
	}
	hits, complete, err := tree.Indexes.WordCandidates(words.NewQuery(text), summary, leaf.Names, within, scanCost*max(limit-len(p.hits), 0))
	r.Fail(err)
	if !complete {
		return false
	}
	holders := r.holdersOf(hits.ByWord[0], leaf)
	for _, list := range hits.ByWord[1:] {
		others := r.holdersOf(list, leaf)
		holders = slices.DeleteFunc(holders, func(node region) bool {
			others = others[record.SearchRegions(others, node.Start):]
			return len(others) == 0 || others[0] != node
		})
	}
	for _, element := range append(holders, r.holdersOf(hits.Joints, leaf)...) {
		p.hits = append(p.hits, element.Start)
	}
	return len(p.hits) <= limit
}

// holdersOf returns the elements of a step that hold any of some codes.
func (r *runner) holdersOf(codes []record.Code, step *twig.Step) []region {
	slices.Sort(codes)
	texts := make([]region, len(codes))
	for i, code := range codes {
		texts[i].Start = code
	}
	return r.climb(texts, step, twig.Descendant)
}
