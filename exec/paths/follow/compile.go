package follow

import (
	"math"
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

const (
	// mostNames bounds the extents of a hop, since each is merged with the rows by itself.
	mostNames = 12
	// mostParts bounds the steps and the tests of an expression. Nothing here looks for a cancel.
	mostParts = 64
)

type compiler struct {
	graph *schemagraph.Graph
	parts int
}

// Compile returns the Path of an expression, for rows of some states of elements or attributes.
// It returns nil if the expression is for the walker.
func Compile(e xpath.Expr, graph *schemagraph.Graph, from schemagraph.Set) *Path {
	return (&compiler{graph: graph}).path(e, from)
}

// leg is a hop as it is being compiled.
type leg struct {
	*hop
	states schemagraph.Set
}

func (c *compiler) path(e xpath.Expr, from schemagraph.Set) *Path {
	source, ok := e.(*xpath.Path)
	if !ok || source.Absolute || source.Start != nil {
		return nil
	}
	p := &Path{States: from}
	var legs []leg
	// Hits stay in order for as long as those of one row do not nest, and distinct while no two go up.
	mayBeSeveral, mayNest := false, false
	for steps := source.Steps; len(steps) > 0; steps = steps[1:] {
		step := steps[0]
		if step.IsDoubleSlash() && len(steps) > 1 && steps[1].Axis == xpath.Child && !slices.ContainsFunc(steps[1].Predicates, xpath.IsPositional) {
			steps = steps[1:]
			step, step.Axis = steps[0], xpath.Descendant
		}
		switch {
		case step.IsDot():
			continue
		case p.EndsInText || mayNest:
			return nil
		case step.Axis == xpath.Child && step.Test.Kind == xpath.TextTest && isAtMostFirst(step.Predicates) && c.areElements(p.States):
			p.EndsInText = true
			continue
		}
		next, ok := c.leg(step, p.States)
		if !ok || next.way >= toParent && mayBeSeveral {
			return nil
		}
		if last := len(legs) - 1; last >= 0 && c.graph.HasPathIDs && areFusable(legs[last].hop, next.hop) {
			next.levels, legs = next.levels+legs[last].levels, legs[:last]
		}
		legs, p.States = append(legs, next), next.states
		mayBeSeveral = mayBeSeveral || next.way == down || next.way == deep || next.way == toLater
		mayNest = next.way == deep && c.graph.MayNest(next.states)
	}
	p.EndsInAttribute = !c.areElements(p.States)
	if legs == nil {
		legs = []leg{{&hop{way: toSelf}, from}}
	}
	for _, l := range legs {
		if !c.open(l) {
			return nil
		}
		p.hops = append(p.hops, l.hop)
	}
	return p
}

func (c *compiler) areElements(states schemagraph.Set) bool {
	return !slices.ContainsFunc(c.graph.NamesOf(states), func(name record.NameID) bool { return c.graph.Tree.Name(name).Kind != record.Element })
}

func isAtMostFirst(predicates []xpath.Expr) bool {
	return len(predicates) == 0 || len(predicates) == 1 && positionOf(predicates[0]) == 1
}

// areFusable reports whether the second of two child steps can be found from where the first begins.
func areFusable(first, second *hop) bool {
	return first.way == down && second.way == down && first.predicates == nil &&
		!slices.ContainsFunc(second.predicates, func(p predicate) bool { return p.test == nil })
}

// open gives a hop its cursors, unless they would be too many.
func (c *compiler) open(l leg) bool {
	names := c.graph.NamesOf(l.states)
	if len(names) > mostNames {
		return false
	}
	var paths record.PathSet
	if l.way == down || l.way == deep {
		paths = c.graph.PathsOf(l.states)
	}
	for _, name := range names {
		l.cursors = append(l.cursors, c.graph.Tree.Indexes.Extents.Cursor(name, paths))
	}
	l.leastDepth = c.graph.LeastDepth(l.states)
	return true
}

func (c *compiler) leg(step xpath.Step, from schemagraph.Set) (_ leg, ok bool) {
	c.parts++
	l := leg{hop: &hop{}}
	if c.parts > mostParts || !c.aim(&l, step, from) {
		return l, false
	}
	predicates := step.Predicates
	for len(predicates) > 0 && c.narrow(&l, predicates[0]) {
		predicates = predicates[1:]
	}
	// Of ancestors that cannot lie in each other, the nearest is the only one.
	if l.way == toPrevious || l.way == toNearest && c.graph.MayNest(l.states) {
		if len(predicates) == 0 || positionOf(predicates[0]) != 1 {
			return l, false
		}
		predicates = predicates[1:]
	}
	for _, source := range predicates {
		p := predicate{position: positionOf(source)}
		if p.position == 0 {
			p.test = c.test(source, l.states)
			if p.test == nil {
				return l, false
			}
		}
		l.predicates = append(l.predicates, p)
	}
	return l, true
}

// aim sets a leg's way and states by a step's axis and test.
func (c *compiler) aim(l *leg, step xpath.Step, from schemagraph.Set) (ok bool) {
	along := func(axis twig.Axis, kind record.Kind) schemagraph.Set {
		return twig.StatesAlong(c.graph, from, axis, step.Test, kind)
	}
	switch {
	case step.Axis == xpath.Parent && step.Test.Kind == xpath.AnyNodeTest:
		above := c.graph.Above(from, schemagraph.OneLevel)
		l.way, l.states, l.mayMeetDocument = toParent, above.Without(schemagraph.Documents), above.Has(0)
	case step.Axis == xpath.Self && step.Test.Kind == xpath.AnyNodeTest:
		l.states = from
	case step.Test.Kind != xpath.NameTest:
		return false
	case step.Axis == xpath.Self:
		l.states = c.graph.Where(from, isElement(step.Test))
	case step.Axis == xpath.Child:
		l.way, l.levels, l.states = down, 1, along(twig.Child, record.Element)
	case step.Axis == xpath.Attribute:
		l.way, l.levels, l.states = down, 1, along(twig.Child, record.Attribute)
	case step.Axis == xpath.Descendant:
		l.way, l.states = deep, along(twig.Descendant, record.Element)
	case step.Axis == xpath.Parent:
		l.way, l.states = toParent, along(twig.Parent, record.Element)
	case step.Axis == xpath.Ancestor:
		l.way, l.states = toNearest, along(twig.Ancestor, record.Element)
	case step.Axis == xpath.FollowingSibling || step.Axis == xpath.PrecedingSibling:
		return c.aimAtSiblings(l, step, from)
	default:
		return false
	}
	return true
}

func (c *compiler) aimAtSiblings(l *leg, step xpath.Step, from schemagraph.Set) (ok bool) {
	parent := leg{hop: &hop{}}
	c.aim(&parent, xpath.Step{Axis: xpath.Parent, Test: xpath.NodeTest{Kind: xpath.AnyNodeTest}}, from)
	l.way, l.levels, l.parent = toLater, 1, parent.hop
	if step.Axis == xpath.PrecedingSibling {
		l.way = toPrevious
	}
	l.states = twig.StatesAlong(c.graph, parent.states, twig.Child, step.Test, record.Element)
	return c.areElements(from) && c.open(parent)
}

func isElement(test xpath.NodeTest) func(*record.Name) bool {
	return func(name *record.Name) bool {
		return name.Kind == record.Element && test.Matches(name.Space, name.Local)
	}
}

// narrow applies a predicate that asks only for a node's name, and reports whether it was one.
func (c *compiler) narrow(l *leg, source xpath.Expr) bool {
	passes := nameTest(source, mostParts)
	if passes != nil {
		l.states = c.graph.Where(l.states, passes)
	}
	return passes != nil
}

// nameTest reads self::a or local-name() = 'a', or several joined by "or". It returns nil for anything else.
func nameTest(e xpath.Expr, mostLevels int) func(*record.Name) bool {
	if local := twig.LocalNameIn(e); local != "" {
		return func(name *record.Name) bool { return name.Local == local }
	}
	switch e := e.(type) {
	case *xpath.Path:
		if len(e.Steps) != 1 || e.Absolute || e.Start != nil {
			return nil
		}
		if step := e.Steps[0]; step.Axis == xpath.Self && step.Test.Kind == xpath.NameTest && len(step.Predicates) == 0 {
			return isElement(step.Test)
		}
	case *xpath.Binary:
		if e.Op != xpath.Or || mostLevels == 0 {
			return nil
		}
		if left, right := nameTest(e.Left, mostLevels-1), nameTest(e.Right, mostLevels-1); left != nil && right != nil {
			return func(name *record.Name) bool { return left(name) || right(name) }
		}
	}
	return nil
}

// positionOf returns the position that a predicate asks for, -1 for the last, or 0 if it is no such predicate.
func positionOf(e xpath.Expr) int {
	switch e := e.(type) {
	case *xpath.NumberLiteral:
		if e.Value >= 1 && e.Value <= math.MaxInt32 && e.Value == math.Trunc(e.Value) {
			return int(e.Value)
		}
	case *xpath.Call:
		if e.Function == xpath.FuncLast {
			return -1
		}
	}
	return 0
}
