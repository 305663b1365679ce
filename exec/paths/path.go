package paths

import (
	"cmp"
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/exec/paths/walk"
	"xpg/nativestore"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

type (
	region = nativestore.Region
	span   = nativestore.Span
)

// Path runs one absolute path. It is a walk.Source.
type Path struct {
	planner *Planner
	source  *xpath.Path
	hints   []twig.Hint
	scope   nativestore.Code

	// pattern is for tree, and is nil if joins cannot take the path.
	tree        *nativestore.Tree
	pattern     *twig.Pattern
	isSeparable bool
	// runners has one for each goroutine; the first is the caller's.
	runners []*runner

	// What Open began.
	// opened is the document of Open, until its nodes are first asked for.
	opened span
	seeds  *seeds
	ranges []span
	schedule
	ready [][]walk.Node

	window   window
	counters Counters
}

// Counters say what a path's plans have done.
type Counters struct {
	Nodes, RecordsRead, ExtentEntries, IndexHits, Spills, Ranges int64
	Workers                                                      int
}

// SetHints says which of the path's nodes the caller will discard, from now on.
func (p *Path) SetHints(hints []twig.Hint) { p.hints, p.tree = hints, nil }

// SetScope says that the caller will discard the nodes outside the node with a code.
func (p *Path) SetScope(holder nativestore.Code) { p.scope = holder }

func (p *Path) isScoped() bool { return p.scope != 0 && p.IsWhole() && p.goesOnlyDown() }

func (p *Path) runner(number int) *runner {
	for len(p.runners) <= number {
		p.runners = append(p.runners, newRunner(p, len(p.runners)))
	}
	return p.runners[number]
}

// plan reports whether joins can take the path in a tree.
func (p *Path) plan(tree *nativestore.Tree) bool {
	if tree == p.tree {
		return p.pattern != nil
	}
	p.collectCounters()
	p.tree, p.pattern, p.runners, p.window = tree, nil, nil, window{}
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
	if !root.Exists() || root.Kind() != nativestore.Document || w.Reader().InOneRecord(root) || !p.plan(w.Reader().Tree()) {
		return false
	}
	p.opened, p.ready, p.claim = root.Span(), nil, nil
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
	if len(p.ready) == 0 {
		p.ready = Gather(p, func(_ Worker, nodes []walk.Node) []walk.Node { return append([]walk.Node(nil), nodes...) })
	}
	if len(p.ready) == 0 {
		return nil
	}
	nodes := p.ready[0]
	p.ready = p.ready[1:]
	return nodes
}

// Worker is one of the goroutines of a plan.
type Worker struct {
	// Number is 0 for the caller's.
	Number int
	// Walker is the worker's own, set for the nodes' tree.
	Walker *walk.Walker
}

// Gather is Next for a caller that wants its own work on the nodes done in parallel.
// It returns what use makes of some more batches, in order, or nothing at the end.
func Gather[T any](p *Path, use func(worker Worker, nodes []walk.Node) T) []T {
	const nodesPerRound = 16 << 10
	if p.beginOpened(); !p.isSeparable {
		if nodes := p.finishAtOnce(); len(nodes) > 0 {
			return []T{use(Worker{0, p.runner(0).walker}, nodes)}
		}
		return nil
	}
	return runRanges(p, nodesPerRound, func(r *runner, within span) (result T, size int) {
		nodes := r.finish(r.targets(within))
		if len(nodes) == 0 {
			return result, 0
		}
		return use(Worker{r.number, r.walker}, nodes), len(nodes)
	})
}

// finishAtOnce returns all the nodes of a path whose last steps need all the pattern's nodes together.
func (p *Path) finishAtOnce() []walk.Node {
	claim := p.claim
	if p.claim = nil; claim != nil && !claim() {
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
	defer func() { p.planner.Walker.Fail(r.failure()) }()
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
	if p.beginOpened(); !p.isSeparable && !p.IsWhole() {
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

// Counters returns what has been done so far.
func (p *Path) Counters() Counters {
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

func (r *runner) fail(err error) { r.err = cmp.Or(r.err, err) }

func (r *runner) failure() error { return cmp.Or(r.err, r.reader.Err(), r.walker.Err()) }
