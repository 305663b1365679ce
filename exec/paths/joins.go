package paths

import (
	"slices"

	"xpg/exec/paths/driam"
	"xpg/exec/paths/walk"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Climbing reads a record for each node, which costs about this many extent entries.
const climbCost = 24

// coverage says which nodes count as those of a range.
type coverage uint8

const (
	startingInside coverage = iota
	// alsoEnclosing adds those that start before the range and reach into it.
	alsoEnclosing
)

// stepNodes passes on the nodes of one of the pattern's steps in a range.
func (r *runner) stepNodes(i int, within span, which coverage, take consumer) {
	step := r.pattern.Steps[i]
	if seeds := r.path.seeds; seeds != nil && seeds.step == i {
		r.seedsIn(within, which, take)
		return
	}
	if step.Axis.IsUpward() {
		r.ascend(i, within, take)
		return
	}
	if i == 0 && step.Axis == twig.Descendant && step.Outside == nil && step.IsPlain() {
		r.scanCovering(step.Names, within, which, take)
		return
	}

	join, kept := r.borrowJoin(), r.borrowBuffer()
	defer r.returnJoin(join)
	defer r.returnBuffer(&kept)
	var skip func(record.Code) record.Code
	var place func(batch []region)
	switch {
	case i > 0:
		r.stepNodes(i-1, within, alsoEnclosing, r.adder(join, step.Axis))
		if join.Len() == 0 {
			return
		}
		_, last := join.Inside(within.Start)
		within.End, skip = min(within.End, last), insideOf(join)
		place = func(batch []region) { kept = r.keepBelow(kept, join, batch, step.Axis) }
	case step.Outside != nil:
		r.scanCovering(step.Outside, within, alsoEnclosing, r.adder(join, twig.Descendant))
		skip = join.Outside
		place = func(batch []region) { kept = r.keepOutside(kept, join, batch) }
	default:
		place = func(batch []region) { kept = firstStep(append(kept[:0], batch...), step) }
	}
	if which == alsoEnclosing {
		place(r.enclosingNamed(step.Names, within.Start))
		pass(slices.DeleteFunc(kept, func(node region) bool { return !r.passesOnce(step, node) }), take)
	}
	r.scan(step.Names, within, skip, func(batch []region) {
		place(batch)
		pass(r.filter(step, kept, nil), take)
	})
}

// firstStep keeps the nodes that lie to their document as a pattern's first step asks.
func firstStep(nodes []region, step *twig.Step) []region {
	if step.Axis == twig.Descendant {
		return nodes
	}
	return slices.DeleteFunc(nodes, func(node region) bool { return node.Depth != 1 })
}

// adder fills a join that will be probed along an axis. For a deep one, the outermost nodes are enough.
func (r *runner) adder(join *driam.Join, axis twig.Axis) consumer {
	if axis.IsDeep() {
		return func(batch []region) { r.Fail(join.AddOutermost(batch)) }
	}
	return func(batch []region) { r.Fail(join.Add(batch)) }
}

func insideOf(join *driam.Join) func(record.Code) record.Code {
	return func(code record.Code) record.Code {
		first, _ := join.Inside(code)
		return first
	}
}

// keepBelow returns in dst the nodes that an axis leads to from some node of a join.
func (r *runner) keepBelow(dst []region, join *driam.Join, nodes []region, axis twig.Axis) []region {
	const wanted = true
	return r.match(dst, join, nodes, axis, wanted)
}

// keepOutside returns in dst the nodes that have no ancestor in a join.
func (r *runner) keepOutside(dst []region, join *driam.Join, nodes []region) []region {
	const wanted = false
	return r.match(dst, join, nodes, twig.Descendant, wanted)
}

func (r *runner) match(dst []region, join *driam.Join, nodes []region, axis twig.Axis, wanted bool) []region {
	r.matched = append(r.matched[:0], make([]bool, len(nodes))...)
	r.Fail(join.Match(nodes, axis.IsDeep(), r.matched))
	// Each node is copied, kept or not, as the processor could not predict a branch.
	dst, kept := slices.Grow(dst[:0], len(nodes))[:len(nodes)], 0
	for i, matched := range r.matched {
		dst[kept] = nodes[i]
		if matched == wanted {
			kept++
		}
	}
	return dst[:kept]
}

// passesOnce is filter for a node that many ranges will ask about.
func (r *runner) passesOnce(step *twig.Step, node region) bool {
	if step.IsPlain() {
		return true
	}
	passes, known := r.passed[stepNode{step, node.Start}]
	if !known {
		passes = len(r.filter(step, []region{node}, nil)) > 0
		if r.passed == nil {
			r.passed = map[stepNode]bool{}
		}
		r.passed[stepNode{step, node.Start}] = passes
	}
	return passes
}

// filter keeps, in place, the nodes that meet a step's conditions, but for one that is proven.
func (r *runner) filter(step *twig.Step, nodes []region, proven *twig.Condition) []region {
	if step.Depths != 0 {
		nodes = slices.DeleteFunc(nodes, func(node region) bool { return !step.Depths.Has(int(node.Depth)) })
	}
	for _, c := range step.Conditions {
		switch {
		case c.IsHint || c == proven || len(nodes) == 0:
		case len(nodes) >= manyNodes && r.indexDecides(c):
			nodes = r.indexFilter(step, c.Value.Text, nodes)
		case r.isWalked(c, len(nodes)):
			nodes = r.walkFilter(c.Source, nodes)
		default:
			nodes = r.semiJoin(c, nodes)
		}
	}
	return nodes
}

// isWalked reports whether a condition is left to the walker. A branch that stays
// close and has to read values is: the join would read the same records.
func (r *runner) isWalked(c *twig.Condition, nodes int) bool {
	if c.Branch == nil || c.Source == nil {
		return c.Branch == nil
	}
	isDeep, readsRecords := r.weighBranch(c.Branch, nodes)
	return readsRecords && !isDeep
}

func (r *runner) weighBranch(step *twig.Step, nodes int) (isDeep, readsRecords bool) {
	isDeep = step.Axis.IsDeep()
	for _, c := range step.Conditions {
		if c.Branch == nil {
			readsRecords = readsRecords || nodes < manyNodes || !r.indexDecides(c)
		} else if !c.IsHint {
			deep, reads := r.weighBranch(c.Branch, nodes)
			isDeep, readsRecords = isDeep || deep, readsRecords || reads
		}
	}
	return isDeep, readsRecords
}

func (r *runner) compile(source xpath.Expr) *walk.Expr {
	expr := r.compiled[source]
	if expr == nil {
		expr = r.walker().Compile(source)
		if r.compiled == nil {
			r.compiled = map[xpath.Expr]*walk.Expr{}
		}
		r.compiled[source] = expr
	}
	return expr
}

func (r *runner) walkFilter(source xpath.Expr, nodes []region) []region {
	expr, kept, next := r.compile(source), nodes[:0], 0
	r.read(nodes, func(some []record.Node) {
		for _, n := range some {
			next++
			if expr.Boolean(walk.At(n)) {
				kept = append(kept, nodes[next-1])
			}
		}
	})
	return kept
}

// semiJoin keeps, in place, the nodes from which a condition's branch leads somewhere.
func (r *runner) semiJoin(c *twig.Condition, nodes []region) []region {
	join, below, deep := r.borrowJoin(), r.borrowBuffer(), c.Branch.Axis.IsDeep()
	defer r.returnJoin(join)
	defer r.returnBuffer(&below)
	r.Fail(join.Add(nodes))
	if r.hitsStandFor(c.Branch, len(nodes)) {
		for _, hit := range r.hitsOf(c.Branch, c.Branch.OnlyCondition().Value.Text, covering(nodes)) {
			below = append(below, region{Start: hit})
		}
		const atAnyDepth = true
		r.Fail(join.Mark(below, atAnyDepth))
		return join.KeepMarked(nodes, 0, !c.Negated)
	}
	r.scan(c.Branch.Names, covering(nodes), insideOf(join), func(batch []region) {
		if len(c.Branch.Conditions) > 0 {
			below = r.keepBelow(below, join, batch, c.Branch.Axis)
			batch = r.filter(c.Branch, below, nil)
		}
		r.Fail(join.Mark(batch, deep))
	})
	return join.KeepMarked(nodes, 0, !c.Negated)
}

// ascend passes on the nodes of a step that goes up, within whole documents.
func (r *runner) ascend(i int, within span, take consumer) {
	step, from := r.pattern.Steps[i], r.borrowBuffer()
	defer r.returnBuffer(&from)
	r.stepNodes(i-1, within, startingInside, func(batch []region) { from = append(from, batch...) })
	if int64(len(from))*climbCost <= r.pattern.Size(step) {
		pass(r.filter(step, r.climb(from, step.Names, step.Axis), nil), take)
		return
	}
	join, around := r.borrowJoin(), span{Start: from[0].Start, End: from[len(from)-1].Start}
	defer r.returnJoin(join)
	r.scanCovering(step.Names, around, alsoEnclosing, r.adder(join, twig.Child))
	r.Fail(join.Mark(from, step.Axis.IsDeep()))
	const marked = true
	number := 0
	r.scanCovering(step.Names, around, alsoEnclosing, func(batch []region) {
		from = join.KeepMarked(append(from[:0], batch...), number, marked)
		number += len(batch)
		pass(r.filter(step, from, nil), take)
	})
}

// climb returns the parents, or for a deep axis the ancestors, of sorted nodes that have some names.
// It follows the records' ancestor jumps.
func (r *runner) climb(nodes []region, names []record.NameID, axis twig.Axis) (above []region) {
	deep := axis.IsDeep()
	var previous record.Code
	for i, node := range nodes {
		if i%1024 == 0 && !r.Going() {
			return nil
		}
		// An ancestor that starts before the previous node was met on the way up from that.
		for n := r.reader.Node(node.Start); n.Exists(); {
			n = r.reader.Parent(n)
			if !n.Exists() || deep && n.Start() < previous {
				break
			}
			if slices.Contains(names, n.Name()) {
				above = append(above, n.Region())
			}
			if !deep {
				break
			}
		}
		previous = node.Start
	}
	return inOrder(above)
}
