package paths

import (
	"xpg/catalog/schemagraph"
	"xpg/exec/parallel"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Path runs one absolute path. It is a walk.Source.
type Path struct {
	planner *Planner
	source  *xpath.Path
	hints   []twig.Hint
	scope   *Scope

	// pattern is for tree, and is nil if joins cannot take the path.
	tree        *xmltree.Tree
	pattern     *twig.Pattern
	isSeparable bool
	// runners has one for each goroutine; the first is the caller's.
	runners []*runner

	// contexts has the open documents, in order. isWaiting is set until their nodes are first asked for.
	contexts  []span
	isWaiting bool
	seeds     *seeds
	ranges    []span
	schedule
	// crew has the workers of this path alone.
	crew parallel.Crew

	// parts has the buffers of findMatches, by slot.
	parts *[]matches
	// own is what Locate has found, and located what Adopt has been given. locatedAt is the last document sought there.
	own, located *Located
	locatedAt    int
	fromElements fromElements
	history      history
	counters     Counters
}

// SetHints says which of the path's nodes the caller will discard, from now on.
func (p *Path) SetHints(hints []twig.Hint) { p.hints, p.tree = hints, nil }

func (p *Path) goesOnlyDown() bool { return p.pattern.Descents() == len(p.pattern.Steps) }

func (p *Path) runner(number int) *runner {
	for len(p.runners) <= number {
		p.runners = append(p.runners, newRunner(p, len(p.runners)))
	}
	return p.runners[number]
}

// plan reports whether joins can take the path in a tree.
func (p *Path) plan(tree *xmltree.Tree) bool {
	if tree == p.tree {
		return p.pattern != nil
	}
	p.stopWorkers()
	p.collectCounters()
	p.tree, p.pattern, p.runners, p.located = tree, nil, nil, nil
	if !tree.Indexed() {
		return false
	}
	graph, err := schemagraph.Of(tree)
	if err != nil {
		p.planner.Walker.Fail(err)
		return false
	}
	p.pattern = twig.Build(p.source, p.hints, graph)
	p.isSeparable = p.pattern != nil && p.pattern.IsSeparable()
	return p.pattern != nil
}

func (p *Path) isCounted() bool {
	return p.pattern != nil && p.tree.Documents() == 1 && p.pattern.IsCounted(p.planner.options.Switches)
}

// Counters ends the path's run, and returns what has been done.
func (p *Path) Counters() Counters {
	p.stopWorkers()
	p.collectCounters()
	return p.counters
}

func (p *Path) collectCounters() {
	total := &p.counters
	total.Workers = max(total.Workers, len(p.runners)-1)
	for _, r := range p.runners {
		total.RecordsRead += r.reader.RecordsRead
		total.ExtentEntries += r.counters.ExtentEntries
		total.IndexHits += r.counters.IndexHits
		total.Spills += r.counters.Spills
		r.reader.RecordsRead, r.counters = 0, Counters{}
	}
}

// IsWhole reports whether the pattern's nodes are the path's own.
func (p *Path) IsWhole() bool { return len(p.pattern.Rest) == 0 }
