package paths

import (
	"math"
	"slices"

	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

// manyNodes is the number from which a search of the value index costs less than their records.
const manyNodes = 16

// indexDecides reports whether the value index alone tells which nodes meet a condition.
func (r *runner) indexDecides(c *twig.Condition) bool {
	return !r.options.NoValueIndex && c.Value != nil && c.Value.Kind == twig.Equals && !c.Value.InMixedTexts &&
		r.path.tree.Indexes.IsExactFor(c.Value.Text)
}

// hitsStandFor reports whether the index's hits can be joined in place of a branch's extent.
func (r *runner) hitsStandFor(branch *twig.Step, nodes int) bool {
	return branch.IsAnyDescendant && nodes >= manyNodes && r.indexDecides(branch.OnlyCondition())
}

// hitsOf returns, in order, the nodes with a step's names and a value. They last until the next call.
func (r *runner) hitsOf(step *twig.Step, text string, within span) []record.Code {
	r.hits = r.hits[:0]
	for _, name := range step.Names {
		var err error
		r.hits, _, err = r.path.tree.Indexes.Candidates(r.hits, index.EqualTo(name, text), within, math.MaxInt)
		r.Fail(err)
	}
	r.counters.IndexHits += int64(len(r.hits))
	slices.Sort(r.hits)
	return r.hits
}

// indexFilter keeps, in place, the nodes of a step that have a value.
func (r *runner) indexFilter(step *twig.Step, text string, nodes []region) []region {
	hits, kept := r.hitsOf(step, text, span{Start: nodes[0].Start, End: nodes[len(nodes)-1].Start}), nodes[:0]
	for _, node := range nodes {
		for len(hits) > 0 && hits[0] < node.Start {
			hits = hits[1:]
		}
		if len(hits) > 0 && hits[0] == node.Start {
			kept = append(kept, node)
		}
	}
	return kept
}
