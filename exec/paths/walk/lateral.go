package walk

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// This file is about relative paths that begin on a long axis, such as
// preceding-sibling::a/@k. Asked of each of many nodes, they cover the same nodes
// again and again, so what follows the first step is computed once for each.

// splitLong returns the first step and the rest of such a path, if that step counts no positions.
func splitLong(e xpath.Expr) (first xpath.Step, rest *xpath.Path, ok bool) {
	p, ok := e.(*xpath.Path)
	if !ok || p.Absolute || p.Start != nil {
		return first, nil, false
	}
	steps := simplify(p.Steps)
	if len(steps) == 0 || slices.ContainsFunc(steps[0].Predicates, xpath.IsPositional) {
		return first, nil, false
	}
	axis := steps[0].Axis
	ok = isLateral(steps[0]) || axis == xpath.Descendant || axis == xpath.DescendantOrSelf || axis == xpath.Ancestor || axis == xpath.AncestorOrSelf
	return steps[0], &xpath.Path{Steps: steps[1:]}, ok
}

// asFilter turns the conditions a/b and a/b = 1 into a[b] and a[b = 1], whose step
// remembers which nodes pass. It returns any other condition as it is.
func asFilter(e xpath.Expr) xpath.Expr {
	with := func(first xpath.Step, condition xpath.Expr) xpath.Expr {
		first.Predicates = append(slices.Clip(first.Predicates), condition)
		return &xpath.Path{Steps: []xpath.Step{first}}
	}
	if first, rest, ok := splitLong(e); ok && len(rest.Steps) > 0 {
		return with(first, rest)
	}
	if b, ok := e.(*xpath.Binary); ok && b.Op.IsComparison() {
		for _, side := range []xpath.Binary{*b, {Op: b.Op.Swapped(), Left: b.Right, Right: b.Left}} {
			if first, rest, ok := splitLong(side.Left); ok && isInvariant(side.Right) && side.Right.Type() != xpath.Boolean {
				return with(first, &xpath.Binary{Op: side.Op, Left: rest, Right: side.Right})
			}
		}
	}
	return e
}

// lateralComparison compares a string with the values of a path along the sibling,
// following or preceding axis, which is how XPath 1.0 finds duplicates and extremes.
func (w *Walker) lateralComparison(op xpath.Op, first xpath.Step, tail *xpath.Path) func(focus, string) bool {
	s, rest := w.step(first), w.path(tail)
	var text string
	var number float64
	fails := func(n Node) bool {
		if isEquality(op) {
			return (w.StringValue(n) == text) != (op == xpath.Equal)
		}
		return !op.Holds(number, w.numberValue(n))
	}
	s.next = func(n Node) bool { return rest.each(alone(n), fails) }
	return func(f focus, value string) bool {
		text = value
		if !isEquality(op) {
			number = xpath.ParseNumber(value)
		}
		l := s.listingFor(f.node)
		switch {
		case l == nil || !l.isBuilt || op == xpath.NotEqual:
			return !s.from(f.node)
		case op != xpath.Equal:
			return op.Holds(number, s.extreme(l, f.node, op, rest))
		case l.reach == nil:
			l.reach = w.reachOfValues(l.nodes, rest)
		}
		reach, found := l.reach[text]
		if s.axis.IsReverse() {
			return found && reach.End < f.node.stored.Start()
		}
		return found && reach.Start > f.node.end()
	}
}

// reachOfValues maps each value to the earliest end and the latest start among the nodes that lead to it.
func (w *Walker) reachOfValues(nodes []Node, rest nodeSet) map[string]record.Span {
	reach := map[string]record.Span{}
	for i := 0; i < len(nodes) && w.tick(); i++ {
		for _, n := range rest.all(alone(nodes[i])) {
			value, span := w.StringValue(n), nodes[i].stored.Span()
			if known, found := reach[value]; found {
				span.End = min(span.End, known.End)
			}
			reach[value] = span
		}
	}
	return reach
}

// running is a number gathered over the listed nodes, from the far end of the axis up to one of them.
type running struct {
	// edge is that node's side that faces the context nodes.
	edge  record.Code
	value float64
}

// accumulated returns what add makes of the listed nodes on the axis from n, from the far end on.
func (s *step) accumulated(l *listing, n Node, zero float64, add func(float64, Node) float64) float64 {
	isReverse := s.axis.IsReverse()
	if l.running == nil {
		nodes, value := slices.Clone(l.nodes), zero
		if isReverse {
			slices.SortStableFunc(nodes, func(a, b Node) int { return cmp.Compare(a.end(), b.end()) })
		} else {
			slices.Reverse(nodes)
		}
		l.running = make([]running, len(nodes))
		for i := 0; i < len(nodes) && s.w.tick(); i++ {
			value = add(value, nodes[i])
			l.running[i] = (running{nodes[i].stored.Start(), value})
			if isReverse {
				l.running[i].edge = nodes[i].end()
			}
		}
	}
	onAxis := sort.Search(len(l.running), func(i int) bool {
		if isReverse {
			return l.running[i].edge >= n.stored.Start()
		}
		return l.running[i].edge <= n.end()
	})
	if onAxis == 0 {
		return zero
	}
	return l.running[onAxis-1].value
}

// extreme is the value on the axis for which "number op value" is the most likely to hold, or NaN.
func (s *step) extreme(l *listing, n Node, op xpath.Op, rest nodeSet) float64 {
	return s.accumulated(l, n, math.NaN(), func(best float64, listed Node) float64 {
		for _, n := range rest.all(alone(listed)) {
			if value := s.w.numberValue(n); math.IsNaN(best) || op.Holds(best, value) {
				best = value
			}
		}
		return best
	})
}

// runningTotal compiles count() or sum() of a path such as preceding-sibling::a/@k, or returns nil.
func (w *Walker) runningTotal(call *xpath.Call) numberFunc {
	first, tail, ok := splitLong(call.Args[0])
	// No node may come of two listed ones, and a sum must add in document order to round as it should.
	if !ok || !isLateral(first) || call.Function == xpath.FuncSum && first.Axis != xpath.PrecedingSibling ||
		slices.ContainsFunc(tail.Steps, func(s xpath.Step) bool { return s.Axis != xpath.Child && s.Axis != xpath.Attribute }) {
		return nil
	}
	s, rest := w.step(first), w.path(tail)
	add := func(total float64, listed Node) float64 {
		if call.Function == xpath.FuncCount {
			return total + float64(rest.count(alone(listed)))
		}
		for _, n := range rest.all(alone(listed)) {
			total += w.numberValue(n)
		}
		return total
	}
	var nodes []Node
	s.next = func(n Node) bool {
		nodes = append(nodes, n)
		return true
	}
	return func(f focus) (total float64) {
		if l := s.listingFor(f.node); l != nil && l.isBuilt {
			return s.accumulated(l, f.node, 0, add)
		}
		nodes = nodes[:0]
		s.from(f.node)
		for _, n := range slices.Backward(nodes) {
			total = add(total, n)
		}
		return total
	}
}
