package paths

import (
	"slices"

	"xpg/nativestore/record"
)

// begin chooses between the indexes and the extents for some whole documents, and
// cuts the work into ranges if it may.
func (p *Path) begin(documents span, mayCut bool) {
	p.restart()
	p.history.hasJoined, p.history.probe = true, nil
	if p.pattern.IsEmpty {
		return
	}
	p.pattern.Rewrite(p.planner.options.Switches)
	r := p.runner(0)
	defer func() { p.planner.Walker.Fail(r.Failure()) }()
	var holders []region
	if p.isScoped() {
		holders = r.holdersIn(p.scope, documents)
		if areWorthVisiting(holders) {
			p.beginFound(r.targetsIn(holders))
			return
		}
	}
	p.seeds = r.findSeeds(documents)
	if p.seeds != nil && len(p.seeds.nodes) == 0 {
		return
	}
	if p.seeds != nil && mayCut {
		documents = covering(p.seeds.nodes)
	}
	if !mayCut || p.seeds != nil && p.seeds.areSmall() {
		p.ranges = append(p.ranges, documents)
		return
	}
	// Equal parts of the target's largest extent make ranges of about equal work.
	largest, graph := p.pattern.Target().Names[0], p.pattern.Graph()
	for _, name := range p.pattern.Target().Names[1:] {
		if graph.Count(graph.Named(name)) > graph.Count(graph.Named(largest)) {
			largest = name
		}
	}
	const blocksPerRange = 2
	cursor := p.tree.Indexes.Extents.Cursor(largest, p.pattern.Target().Paths)
	cuts := cursor.Cuts(documents, blocksPerRange)
	// A caller that wants only the first rows of a large document pays for a short range.
	const firstNodes = 128
	if len(cuts) > 0 && len(p.contexts) == 1 {
		if first := cursor.From(documents); len(first) > firstNodes && first[firstNodes].Start < cuts[0] {
			cuts = slices.Insert(cuts, 0, first[firstNodes].Start)
		}
	}
	for _, cut := range cuts {
		p.ranges, documents.Start = append(p.ranges, span{Start: documents.Start, End: cut - 1}), cut
	}
	p.ranges = append(p.ranges, documents)
	r.Fail(cursor.Err())
	if len(p.ranges) > 1 {
		p.ranges = r.withoutBarren(p.ranges)
	}
	if holders != nil {
		p.ranges = overlapping(p.ranges, holders)
	}
}

// nodesPerRange is enough work to be worth handing to a worker.
const nodesPerRange = 512

// beginFound is begin for a pattern whose nodes are known.
func (p *Path) beginFound(nodes []region) {
	p.restart()
	p.seeds = &seeds{len(p.pattern.Steps) - 1, nodes}
	for some := range slices.Chunk(nodes, nodesPerRange) {
		p.ranges = append(p.ranges, span{Start: some[0].Start, End: some[len(some)-1].Start})
	}
}

// withoutBarren drops the ranges in which the seeds or the first step rule out any match.
// It looks at that step only if it has few nodes, such as the sections of a large document.
func (r *runner) withoutBarren(ranges []span) []span {
	const few = 64
	if seeds := r.path.seeds; seeds != nil {
		return overlapping(ranges, seeds.nodes)
	}
	first := r.pattern.Steps[0]
	if r.pattern.Size(first) > few {
		return ranges
	}
	var sections []region
	r.scan(first, record.Everything, nil, func(batch []region) { sections = append(sections, batch...) })
	return overlapping(ranges, sections)
}

// overlapping keeps, in place, the ranges that share a code with one of some sorted nodes.
func overlapping(ranges []span, nodes []region) []span {
	kept := ranges[:0]
	for _, within := range ranges {
		for len(nodes) > 0 && nodes[0].End < within.Start {
			nodes = nodes[1:]
		}
		if len(nodes) > 0 && nodes[0].Start <= within.End {
			kept = append(kept, within)
		}
	}
	return kept
}
