package paths

import (
	"cmp"
	"slices"

	"xpg/exec/paths/follow"
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// runner evaluates a pattern on one goroutine, a range of codes at a time.
type runner struct {
	*buffers
	path    *Path
	pattern *twig.Pattern
	options Options
	number  int
	reader  *xmltree.Reader
	inner   *Planner

	// rest is the steps after the pattern, from one node or from all of contexts.
	rest     *walk.Expr
	contexts nodeList
	// restByExtents is those steps again, or nil if only the walker can take them.
	restByExtents *follow.Path
	isRestTried   bool
	// values finds the values of the path's nodes again.
	values *follow.Path

	// passed remembers which of the nodes that reach into a range meet a step's conditions.
	passed map[stepNode]bool

	counters Counters
	err      error
}

type stepNode struct {
	step  *twig.Step
	start record.Code
}

func newRunner(p *Path, number int) *runner {
	r := &runner{buffers: spareBuffers.Get(), path: p, pattern: p.pattern, options: p.planner.options, number: number, reader: p.tree.NewReader()}
	r.forget()
	r.options.Crew = nil
	if number > 0 {
		r.options.Interrupted = p.crew.Err // a worker must not ask the session
	}
	return r
}

// walker is made when it is first needed, which many lookups never come to.
func (r *runner) walker() *walk.Walker {
	if r.inner == nil {
		// Absolute paths inside predicates get plans of their own, on this goroutine alone.
		r.inner = NewPlanner(r.options)
		r.inner.Walker.Planner = r
		r.inner.Walker.Use(r.reader, record.Node{})
	}
	return r.inner.Walker
}

// SourceOf implements walk.Planner for the runner's own walker.
func (r *runner) SourceOf(e xpath.Expr) walk.Source {
	if e == contextsMark {
		return &r.contexts
	}
	return r.inner.SourceOf(e)
}

func (r *runner) Fail(err error) { r.err = cmp.Or(r.err, err) }

func (r *runner) Failure() error {
	if r.err == nil && r.inner != nil {
		return r.inner.Walker.Err()
	}
	return cmp.Or(r.err, r.reader.Err())
}

// Going reports whether to go on.
func (r *runner) Going() bool {
	if r.err == nil && r.options.Interrupted != nil {
		r.err = r.options.Interrupted()
	}
	return r.err == nil
}

func (r *runner) eachTarget(within span, take consumer) {
	r.stepNodes(len(r.pattern.Steps)-1, within, startingInside, take)
}

// targets returns the pattern's nodes that start in a range. They last until the next call.
func (r *runner) targets(within span) []region {
	r.found = r.found[:0]
	r.eachTarget(within, func(batch []region) { r.found = append(r.found, batch...) })
	return r.found
}

// contextsMark stands for the pattern's nodes in the expression of the remaining steps.
var contextsMark xpath.Expr = &xpath.Path{Steps: []xpath.Step{{Axis: xpath.Self, Test: xpath.NodeTest{Kind: xpath.AnyNodeTest}}}}

// finish walks the rest of the path from the pattern's nodes, which are in one document
// unless the path is separable. What it returns lasts until the next call.
func (r *runner) finish(targets []region) []walk.Node {
	r.nodes = slices.Grow(r.nodes[:0], len(targets))
	r.read(targets, r.take)
	return r.taken()
}

// take adds to r.nodes some of the pattern's nodes or, if each can be walked from alone, what they lead to.
func (r *runner) take(targets []record.Node) {
	oneByOne := len(r.pattern.Rest) > 0 && r.path.isSeparable
	if r.rest == nil && oneByOne {
		r.rest = r.walker().Compile(&xpath.Path{Steps: r.pattern.Rest})
	}
	for _, n := range targets {
		if !oneByOne {
			r.nodes = append(r.nodes, walk.At(n))
		} else if only, ok := r.rest.Only(walk.At(n)); !ok {
			r.nodes = append(r.nodes, r.rest.Nodes(walk.At(n))...)
		} else if only.Exists() {
			r.nodes = append(r.nodes, only)
		}
	}
}

// taken returns the path's nodes for all that take has been given.
func (r *runner) taken() []walk.Node {
	if len(r.pattern.Rest) == 0 || r.path.isSeparable || len(r.nodes) == 0 {
		return r.nodes
	}
	if r.rest == nil {
		r.rest = r.walker().Compile(&xpath.Path{Start: contextsMark, Steps: r.pattern.Rest})
	}
	r.contexts.all = r.nodes
	return r.rest.Nodes(r.nodes[0])
}

// nodesAtATime is so few that they stay in the processor's cache until they are used.
const nodesAtATime = 64

// read passes on the nodes of sorted regions.
func (r *runner) read(regions []region, use func([]record.Node)) {
	for some := range slices.Chunk(regions, nodesAtATime) {
		r.stored = r.reader.Nodes(r.stored[:0], some)
		use(r.stored)
	}
}

// nodeList is a walk.Source of given nodes.
type nodeList struct{ all, rest []walk.Node }

func (l *nodeList) Open(walk.Node) bool {
	l.rest = l.all
	return true
}

func (l *nodeList) Next() (nodes []walk.Node) {
	nodes, l.rest = l.rest, nil
	return nodes
}

// NextNumbers is never asked, since the list only begins a path.
func (l *nodeList) NextNumbers() []float64 { return nil }

func (l *nodeList) Count() int { return len(l.all) }
