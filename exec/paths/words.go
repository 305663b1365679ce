package paths

import (
	"slices"

	"xpg/internal/words"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

// askWords adds to a probe's hits the elements above the texts that the word index
// offers, and reports whether there were at most limit of those.
func (r *runner) askWords(p *probe, text string, within span, limit int) (complete bool) {
	tree, names := r.path.tree, p.leaf(r.pattern).Names
	if !tree.Indexes.HasWordIndex() {
		return false
	}
	// Splitting a node's text into words costs far more than most tests of a scan.
	const scanCost = 4
	summary, err := tree.Summary()
	if err != nil {
		r.Fail(err)
		return false
	}
	hits, complete, err := tree.Indexes.WordCandidates(words.NewQuery(text), summary, names, within, scanCost*max(limit-len(p.hits), 0))
	r.Fail(err)
	if !complete {
		return false
	}
	slices.Sort(hits)
	var texts []region
	for _, hit := range slices.Compact(hits) {
		if n := r.reader.Find(hit); n.Exists() && n.Kind() == record.Text {
			texts = append(texts, n.Region())
		}
	}
	for _, element := range r.climb(texts, names, twig.Descendant) {
		p.hits = append(p.hits, element.Start)
	}
	return len(p.hits) <= limit
}
