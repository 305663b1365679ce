package paths

import (
	"slices"

	"xpg/exec/paths/driam"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
)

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
	if i == 0 && step.Axis == twig.Descendant && step.IsPlain() {
		r.scanCovering(step, within, which, take)
		return
	}

	join, kept := r.borrowJoin(), r.borrowBuffer()
	defer r.returnJoin(join)
	defer r.returnBuffer(&kept)
	var skip func(record.Code) record.Code
	var place func(batch []region)
	if i > 0 {
		r.stepNodes(i-1, within, alsoEnclosing, r.adder(join, step.Axis))
		if join.Len() == 0 {
			return
		}
		_, last := join.Inside(within.Start)
		within.End, skip = min(within.End, last), insideOf(join)
		place = func(batch []region) { kept = r.keepBelow(kept, join, batch, step.Axis) }
	} else {
		place = func(batch []region) { kept = firstStep(append(kept[:0], batch...), step) }
	}
	if which == alsoEnclosing {
		place(r.enclosing(step, within.Start))
		pass(slices.DeleteFunc(kept, func(node region) bool { return !r.passesOnce(step, node) }), take)
	}
	r.scan(step, within, skip, func(batch []region) {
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
	r.matched = append(r.matched[:0], make([]bool, len(nodes))...)
	r.Fail(join.Match(nodes, axis.IsDeep(), r.matched))
	// Each node is copied, kept or not, as the processor could not predict a branch.
	dst, kept := slices.Grow(dst[:0], len(nodes))[:len(nodes)], 0
	for i, matched := range r.matched {
		dst[kept] = nodes[i]
		if matched {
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

// semiJoin keeps, in place, the nodes from which a condition's branch leads somewhere.
func (r *runner) semiJoin(c *twig.Condition, nodes []region) []region {
	join, below, deep := r.borrowJoin(), r.borrowBuffer(), c.Branch.Axis.IsDeep()
	defer r.returnJoin(join)
	defer r.returnBuffer(&below)
	r.Fail(join.Add(nodes))
	r.scan(c.Branch, covering(nodes), insideOf(join), func(batch []region) {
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
		pass(r.filter(step, r.climb(from, step, step.Axis), nil), take)
		return
	}
	join, around := r.borrowJoin(), span{Start: from[0].Start, End: from[len(from)-1].Start}
	defer r.returnJoin(join)
	r.scanCovering(step, around, alsoEnclosing, r.adder(join, twig.Child))
	r.Fail(join.Mark(from, step.Axis.IsDeep()))
	const marked = true
	number := 0
	r.scanCovering(step, around, alsoEnclosing, func(batch []region) {
		from = join.KeepMarked(append(from[:0], batch...), number, marked)
		number += len(batch)
		pass(r.filter(step, from, nil), take)
	})
}
