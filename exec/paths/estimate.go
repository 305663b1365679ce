package paths

import (
	"xpg/nativestore/extent"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
)

// unknownSelectivity is the fraction of nodes that are taken to pass a test of their values.
const unknownSelectivity = 0.33

// EstimateNodes guesses, from the summary alone, how many nodes the path finds in a whole column.
func (p *Path) EstimateNodes(tree *xmltree.Tree) (nodes float64, ok bool) {
	if !p.plan(tree) {
		return 0, false
	}
	if p.pattern.IsEmpty {
		return 0, true
	}
	graph := p.pattern.Graph()
	nodes = float64(graph.Count(p.pattern.Target().States))
	for _, step := range p.pattern.Steps {
		nodes *= p.fractionPassing(step)
	}
	return nodes, true
}

func (p *Path) fractionPassing(step *twig.Step) float64 {
	graph, fraction := p.pattern.Graph(), 1.0
	for _, c := range step.Conditions {
		switch {
		case c.IsHint:
		case c.Branch == nil:
			fraction *= unknownSelectivity
		case c.Negated:
			fraction *= 1 - unknownSelectivity
		default:
			perNode := float64(graph.Count(c.Branch.States)) / float64(max(graph.Count(step.States), 1))
			fraction *= min(1, perNode*p.fractionPassing(c.Branch))
		}
	}
	return fraction
}

// EstimateByValues follows EstimateNodes, and improves on it if an index has few hits for
// one of the path's predicates. So its answer tells which values the column holds.
func (p *Path) EstimateByValues() (nodes float64, ok bool) {
	if p.pattern.IsEmpty {
		return 0, false
	}
	best, graph := p.runner(0).bestIndexProbe(record.Everything), p.pattern.Graph()
	if best == nil {
		return 0, false
	}
	fraction := float64(len(best.hits)) / float64(graph.Count(p.pattern.Steps[best.step].States))
	return fraction * float64(graph.Count(p.pattern.Target().States)), true
}

// EstimateDistinct follows EstimateNodes, and guesses how many values the path's nodes have, and the chance that two
// are equal. It asks the value index how common the values of a few are, and evaluates no predicate. It returns 0 if it cannot tell.
func (p *Path) EstimateDistinct() (distinct, commonness float64) {
	const samples, mostHits = 8, 1 << 16
	graph, target := p.pattern.Graph(), p.pattern.Target()
	if p.pattern.IsEmpty || graph.HasChild(target.States, record.Element) {
		return 0, 0
	}
	name, indexes := target.Names[0], &p.tree.Indexes
	cursor := indexes.Extents.Cursor(name, graph.PathsOf(target.States))
	nodes, reader := cursor.From(record.Everything), p.runner(0).reader
	count := float64(graph.Count(target.States))
	ownShare := count / float64(graph.Count(graph.Named(target.Names...)))
	var rarity, taken float64
	var hits []record.Code
	for i := 0; i < len(nodes); i += len(nodes)/samples + 1 {
		block, at := cursor.Find(nodes[i].Start)
		if block == nil {
			return 0, 0
		}
		value := block.Value(at)
		if value.Holding == extent.NotHeld {
			n := reader.Find(nodes[i].Start)
			if !n.Exists() {
				return 0, 0
			}
			value.Text = reader.StringValue(n)
		}
		var complete bool
		hits, complete, _ = indexes.Candidates(hits[:0], index.EqualTo(name, value.Text), record.Everything, mostHits)
		frequency := float64(len(hits))
		if !complete {
			frequency = max(mostHits, count*unknownSelectivity)
		}
		rarity, taken = rarity+1/max(frequency*ownShare, 1), taken+1
		commonness += min(frequency*ownShare/count, 1)
	}
	if taken == 0 {
		return 0, 0
	}
	return max(count*rarity/taken, 1), commonness / taken
}
