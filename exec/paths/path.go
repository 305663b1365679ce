package paths

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/exec/parallel"
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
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

	// opened is the document of Open, until its nodes are first asked for.
	opened span
	seeds  *seeds
	ranges []span
	schedule
	// crew has the workers of this path alone.
	crew parallel.Crew

	// parts has the buffers of findMatches, by slot.
	parts     *[]matches
	selection *Selection
	lookahead lookahead
	counters  Counters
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
	p.tree, p.pattern, p.runners, p.lookahead = tree, nil, nil, lookahead{}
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

// Open starts on the document that holds context, if that is stored and is larger
// than a record.
func (p *Path) Open(context walk.Node) bool {
	w := p.planner.Walker
	if !w.Reader().Tree().Indexed() {
		return false
	}
	root := w.Root(context).Stored()
	if !root.Exists() || root.Kind() != record.Document || w.Reader().InOneRecord(root) || !p.plan(w.Reader().Tree()) {
		return false
	}
	p.stopWorkers()
	p.opened, p.claim = root.Span(), nil
	return true
}

func (p *Path) beginOpened() {
	if p.opened.Start != 0 {
		claim := p.claim
		p.begin(p.opened, p.goesOnlyDown())
		p.opened, p.claim = span{}, claim
	}
}

// Next returns more of the path's nodes, or none at the end.
func (p *Path) Next() []walk.Node {
	nodes, _ := Gather(p, func(_ Worker, nodes []walk.Node) []walk.Node { return slices.Clone(nodes) })
	return nodes
}

// Worker is one of the goroutines of a plan.
type Worker struct {
	// Number is 0 for the caller's.
	Number int
	// Walker is the worker's own, set for the nodes' tree.
	Walker *walk.Walker
	// Slot, which is below Planner.Slots, is the batch's alone until the Gather after the one that returns it.
	Slot int
}

// Gather is Next for a caller that wants its own work on the nodes done in parallel.
// It returns what use makes of the next batch, or false at the end. use may be
// called for later batches after Gather has returned.
func Gather[T any](p *Path, use func(worker Worker, nodes []walk.Node) T) (result T, ok bool) {
	p.beginOpened()
	if !p.isSeparable {
		if nodes := p.finishAtOnce(); len(nodes) > 0 {
			return use(Worker{Walker: p.runner(0).walker()}, nodes), true
		}
		return result, false
	}
	result, ok = p.nextRange(func(r *runner, within span, slot int) outcome {
		nodes := r.finish(r.targets(within))
		if len(nodes) == 0 {
			return outcome{}
		}
		return outcome{result: use(Worker{r.number, r.walker(), slot}, nodes), nodes: len(nodes)}
	}).(T)
	return result, ok
}

// finishAtOnce returns all the nodes of a path whose last steps need all the pattern's nodes together.
func (p *Path) finishAtOnce() []walk.Node {
	claim := p.claim
	p.claim = nil
	if claim != nil && !claim() {
		p.done = len(p.ranges)
	}
	targets := runAllRanges(p, func(r *runner, within span) ([]region, int) {
		found := r.targets(within)
		return slices.Clone(found), len(found)
	})
	if targets == nil {
		return nil
	}
	r := p.runner(0)
	defer func() { p.planner.Walker.Fail(r.Failure()) }()
	return r.finish(slices.Concat(targets...))
}

func (p *Path) isCounted() bool {
	return p.pattern != nil && p.tree.Documents() == 1 && p.pattern.IsCounted(p.planner.options.Switches)
}

// Count counts the path's nodes, without reading their records if it can.
func (p *Path) Count() (total int) {
	if p.isCounted() {
		return int(p.pattern.Graph().Count(p.pattern.Target().States))
	}
	p.beginOpened()
	if !p.isSeparable && !p.IsWhole() {
		return len(p.finishAtOnce())
	}
	count := func(r *runner, within span) (nodes, size int) {
		if len(p.pattern.Rest) > 0 {
			nodes = len(r.finish(r.targets(within)))
		} else {
			r.eachTarget(within, func(batch []region) { nodes += len(batch) })
		}
		return nodes, nodes
	}
	for _, nodes := range runAllRanges(p, count) {
		total += nodes
	}
	return total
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
