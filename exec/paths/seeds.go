package paths

import (
	"slices"

	"xpg/exec/paths/walk"
	"xpg/nativestore/extent"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// seeds are all the nodes of one of a pattern's steps, found by way of a probe.
type seeds struct {
	step  int
	nodes []region
}

// areSmall reports whether all that lies in the seeds is too little to cut into ranges.
func (s *seeds) areSmall() bool {
	room := int64(1 << 12)
	for _, node := range s.nodes {
		room -= (span{Start: node.Start, End: node.End}).Size()
		if room < 0 {
			return false
		}
	}
	return true
}

// probe is a way from an index, or from a rare name, to one of a pattern's steps.
type probe struct {
	step int
	// route has the conditions that lead on from that step; the last has the test.
	route []*twig.Condition
	hits  []record.Code
}

func (p *probe) test() *twig.ValueTest { return p.route[len(p.route)-1].Value }

// stepAt returns the step that has the route's condition at a position.
func (p *probe) stepAt(pattern *twig.Pattern, position int) *twig.Step {
	if position == 0 {
		return pattern.Steps[p.step]
	}
	return p.route[position-1].Branch
}

func (p *probe) leaf(pattern *twig.Pattern) *twig.Step { return p.stepAt(pattern, len(p.route)-1) }

// bestProbe chooses the order of the joins. It returns where to start and climb from,
// or nil if joining the extents from the top down costs less.
func (r *runner) bestProbe(within span) *probe {
	if p := r.bestIndexProbe(within); p != nil {
		return p
	}
	return r.rarestStep(within)
}

// anyNode ends the route of a probe that takes a step's whole extent.
var anyNode = &twig.Condition{}

// rarestStep returns a probe of the step whose nodes save the most by being climbed from.
func (r *runner) rarestStep(within span) (best *probe) {
	var bestSaving int64
	var try func(candidate probe, step *twig.Step, joined, levels int64)
	try = func(candidate probe, step *twig.Step, joined, levels int64) {
		size := r.pattern.Size(step)
		if saving := joined - (size+1)*(levels+1)*climbCost; saving > bestSaving {
			best, bestSaving = &probe{step: candidate.step, route: append(slices.Clip(candidate.route), anyNode)}, saving
		}
		for _, c := range step.Conditions {
			if c.Branch != nil && !c.Negated && !c.Branch.Axis.IsUpward() {
				try(probe{step: candidate.step, route: append(slices.Clip(candidate.route), c)}, c.Branch, joined+size, levels+1)
			}
		}
	}
	var joined int64
	for i, step := range r.pattern.Steps[:r.pattern.Descents()] {
		try(probe{step: i}, step, joined, int64(i))
		joined += r.pattern.Graph().Count(step.States)
	}
	if best != nil {
		r.scan(best.leaf(r.pattern), within, nil, func(batch []region) {
			for _, node := range batch {
				best.hits = append(best.hits, node.Start)
			}
		})
	}
	return best
}

// bestIndexProbe asks the indexes each question that the pattern allows, and returns
// the one with the fewest hits, if that is few enough.
func (r *runner) bestIndexProbe(within span) (best *probe) {
	if r.options.NoValueIndex {
		return nil
	}
	graph := r.pattern.Graph()
	fraction := min(1, float64(within.Size())/float64(graph.Nodes()))
	// A hit is sorted, found, checked and climbed from: about eight scanned nodes' work.
	const hitCost, alwaysWorthIt = 8, 16
	fewOf := func(step *twig.Step) int { return int(float64(graph.Count(step.States)) * fraction / hitCost) }
	var try func(candidate probe, step *twig.Step, limit int)
	try = func(candidate probe, step *twig.Step, limit int) {
		for _, c := range step.Conditions {
			next := probe{step: candidate.step, route: append(slices.Clip(candidate.route), c)}
			if best != nil {
				limit = min(limit, len(best.hits)-1)
			}
			if c.Branch != nil && c.Branch.Axis.IsUpward() {
				// One ancestor may hold any share of the step's nodes, so the hits must be few among the ancestors.
				try(next, c.Branch, min(limit, fewOf(c.Branch)))
			} else if c.Branch != nil && !c.Negated {
				try(next, c.Branch, limit)
			} else if c.Value != nil && limit >= 0 && r.ask(&next, c.Value, within, limit) {
				best = &next
			}
		}
	}
	for i, step := range slices.Backward(r.pattern.Steps[:r.pattern.Descents()]) {
		try(probe{step: i}, step, alwaysWorthIt+fewOf(step))
	}
	return best
}

// ask fills in a probe's hits, and reports whether there are at most limit.
func (r *runner) ask(p *probe, test *twig.ValueTest, within span, limit int) (complete bool) {
	if test.Kind == twig.AnyOf {
		return !slices.ContainsFunc(test.Either, func(one twig.ValueTest) bool { return !r.ask(p, &one, within, limit) })
	}
	if test.Kind == twig.Refers {
		return r.askReferences(p, test.Targets, within, limit)
	}
	if test.Kind == twig.HasWords {
		return r.askWords(p, test.Text, within, limit)
	}
	names := p.leaf(r.pattern).Names
	if p.test().InMixedTexts {
		names = append(slices.Clip(names), index.MixedTexts)
	}
	for _, name := range names {
		var question index.Probe
		switch test.Kind {
		case twig.Equals:
			question = index.EqualTo(name, test.Text)
		case twig.StartsWith:
			question = index.StartingWith(name, test.Text)
		case twig.InRange:
			question = index.Between(name, test.Least, test.Most)
		default:
			return false
		}
		var err error
		p.hits, complete, err = r.path.tree.Indexes.Candidates(p.hits, question, within, limit-len(p.hits))
		if !complete {
			r.Fail(err)
			return false
		}
	}
	return true
}

// askReferences asks for each value that an absolute path finds, if within is one document.
func (r *runner) askReferences(p *probe, targets xpath.Expr, within span, limit int) (complete bool) {
	document := r.reader.First(within)
	if !document.Exists() || document.Kind() != record.Document || document.Span() != within && r.path.tree.Documents() > 1 {
		return false
	}
	// A probe costs about as much as this many hits.
	const probeCost = 2
	expr, root := r.compile(targets), walk.At(document)
	if expr.Count(root)*probeCost > limit {
		return false
	}
	return !slices.ContainsFunc(expr.Nodes(root), func(n walk.Node) bool {
		return !r.ask(p, &twig.ValueTest{Kind: twig.Equals, Text: r.walker().StringValue(n)}, within, limit)
	})
}

// hitNodes returns the nodes of a probe's last step that its hits stand for. decided is
// the probe's condition if they are known to meet it, and most often they are only candidates.
func (r *runner) hitNodes(p *probe) (nodes []region, decided *twig.Condition) {
	slices.Sort(p.hits)
	leaf, test := p.leaf(r.pattern), p.test()
	inTexts := test != nil && test.InMixedTexts
	if p.isEquality() {
		decided = p.route[len(p.route)-1]
	}
	nodes = make([]region, 0, len(p.hits))
	for _, hit := range slices.Compact(p.hits) {
		if inTexts {
			hit = r.elementOf(hit)
		}
		node, value, found := r.find(leaf, hit)
		if !found {
			continue
		}
		if value.Holding != extent.Plain || decided != nil && (value.Text != test.Text || value.Text == "") {
			decided = nil
		}
		nodes = append(nodes, node)
	}
	if inTexts {
		nodes = inOrder(nodes)
	}
	return nodes, decided
}

// isEquality reports whether the probe's condition asks only that a node, or its only text, have a value.
func (p *probe) isEquality() bool {
	return p.test() != nil && p.test().Kind == twig.Equals && !p.test().InMixedTexts
}

// elementOf returns the start of a text's parent, and any other code as it is.
func (r *runner) elementOf(code record.Code) record.Code {
	if n := r.reader.Find(code); n.Exists() && n.Kind() == record.Text {
		if parent := r.reader.Parent(n); parent.Exists() {
			return parent.Start()
		}
	}
	return code
}

// findSeeds returns nil if no probe helps.
func (r *runner) findSeeds(within span) *seeds {
	p := r.bestProbe(within)
	r.path.history.probe = p
	if p == nil {
		return nil
	}
	if p.test() != nil {
		r.counters.IndexHits += int64(len(p.hits))
	}
	nodes, decided := r.hitNodes(p)
	nodes = r.filter(p.leaf(r.pattern), nodes, decided)
	for position := len(p.route) - 2; position >= 0; position-- {
		proven, step := p.route[position], p.stepAt(r.pattern, position)
		nodes = r.filter(step, r.retrace(nodes, step, proven.Branch), proven)
	}
	return &seeds{p.step, r.reachable(p.step, nodes)}
}

// retrace returns the nodes of a step's extents from which a branch leads to one of some sorted nodes.
func (r *runner) retrace(nodes []region, step *twig.Step, branch *twig.Step) (from []region) {
	if !branch.Axis.IsUpward() {
		from = r.climb(nodes, step, branch.Axis)
	} else if len(nodes) > 0 {
		join, below := r.borrowJoin(), r.borrowBuffer()
		defer r.returnJoin(join)
		defer r.returnBuffer(&below)
		r.adder(join, branch.Axis)(nodes)
		r.scan(step, covering(nodes), insideOf(join), func(batch []region) {
			below = r.keepBelow(below, join, batch, branch.Axis)
			from = append(from, below...)
		})
	}
	if !branch.WithSelf {
		return from
	}
	for _, node := range nodes {
		if _, _, found := r.find(step, node.Start); found {
			from = append(from, node)
		}
	}
	return inOrder(from)
}

// reachable keeps the nodes that the steps before a step lead to, by climbing from them.
func (r *runner) reachable(i int, nodes []region) []region {
	step := r.pattern.Steps[i]
	if len(nodes) == 0 || i == 0 {
		return firstStep(nodes, step)
	}
	join := r.borrowJoin()
	defer r.returnJoin(join)
	above := r.pattern.Steps[i-1]
	r.adder(join, step.Axis)(r.filter(above, r.reachable(i-1, r.climb(nodes, above, step.Axis)), nil))
	return r.keepBelow(nodes, join, nodes, step.Axis)
}

func (r *runner) seedsIn(within span, which coverage, take consumer) {
	nodes := r.path.seeds.nodes
	first := record.SearchRegions(nodes, within.Start)
	if which == alsoEnclosing && first > 0 {
		enclosing := r.enclosing(r.pattern.Steps[r.path.seeds.step], within.Start)
		pass(slices.DeleteFunc(enclosing, func(node region) bool {
			at := record.SearchRegions(nodes, node.Start)
			return at == len(nodes) || nodes[at] != node
		}), take)
	}
	pass(nodes[first:record.SearchRegions(nodes, within.End+1)], take)
}
