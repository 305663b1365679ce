package twig

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/index"
	"xpg/sqlxml/xpath"
)

// Texts have no extents, so a pattern reaches them by way of their parents.

func isTextChild(step xpath.Step) bool {
	return step.Axis == xpath.Child && step.Test.Kind == xpath.TextTest
}

// asDeepText reads steps that begin with //text() or descendant::text(), and returns them from text() on.
func asDeepText(steps []xpath.Step) (fromParent []xpath.Step, ok bool) {
	if len(steps) > 1 && steps[0].IsDoubleSlash() && isTextChild(steps[1]) {
		return steps[1:], true
	}
	// Positions on this axis are not those among a parent's children.
	if steps[0].Axis != xpath.Descendant || steps[0].Test.Kind != xpath.TextTest || slices.ContainsFunc(steps[0].Predicates, xpath.IsPositional) {
		return nil, false
	}
	fromParent = slices.Clone(steps)
	fromParent[0].Axis = xpath.Child
	return fromParent, true
}

// textTests returns what the value of the text at the first of steps must pass. last, which
// may be nil, is a test of the node at their end.
func textTests(steps []xpath.Step, last *ValueTest) (tests []*ValueTest) {
	for _, predicate := range steps[0].Predicates {
		eachImplied(predicate, func(path *xpath.Path, test *ValueTest) {
			if test != nil && isDot(path) {
				tests = append(tests, test)
			}
		})
	}
	if last != nil && len(skipDots(steps[1:])) == 0 {
		tests = append(tests, last)
	}
	return tests
}

// needsMoreThanSpace reports whether no blank text passes a test.
func (t *ValueTest) needsMoreThanSpace() bool {
	switch t.Kind {
	case Equals, StartsWith:
		return !index.IsBlank(t.Text)
	case AnyOf:
		return !slices.ContainsFunc(t.Either, func(one ValueTest) bool { return !one.needsMoreThanSpace() })
	}
	return t.Kind == InRange
}

// fromTextParents turns /a/b//text()[. = 'x'] into //*[ancestor-or-self::b/parent::a[not(parent::*)]]/text()[. = 'x'],
// whose first step the index can find. It returns nil unless that pays, and the steps before the texts ask for names alone.
func (p *Pattern) fromTextParents(steps []xpath.Step, hints []Hint) []xpath.Step {
	if indexes := &p.graph.Tree.Indexes; !indexes.IsUpgraded() || indexes.HasFragments() {
		return nil
	}
	var upward []xpath.Step
	// back is the axis from the step in hand to the one before.
	back := xpath.Parent
	for i, step := range steps[:min(len(steps), maxSteps)] {
		if text, ok := asDeepText(steps[i:]); ok && p.isWorthTurning(steps[:i], indexedTextTests(text, hints)) {
			parents := xpath.Step{Axis: xpath.Descendant, Test: anyElement}
			if upward != nil {
				upward[0].Axis = xpath.AncestorOrSelf
				parents.Predicates = []xpath.Expr{&xpath.Path{Steps: upward}}
			}
			return append([]xpath.Step{parents}, text...)
		}
		if step.IsDoubleSlash() {
			back = xpath.Ancestor
			continue
		}
		if step.Axis != xpath.Child || step.Test.Kind != xpath.NameTest || len(step.Predicates) > 0 {
			return nil
		}
		if upward != nil {
			upward[0].Axis = back
		} else if back == xpath.Parent {
			step.Predicates = []xpath.Expr{isRootElement}
		}
		upward, back = slices.Insert(upward, 0, step), xpath.Parent
	}
	return nil
}

var isRootElement = &xpath.Call{Function: xpath.FuncNot, Args: []xpath.Expr{&xpath.Path{Steps: []xpath.Step{{Axis: xpath.Parent, Test: anyElement}}}}}

// indexedTextTests returns the tests of the texts at the first of steps that the index can answer.
func indexedTextTests(steps []xpath.Step, hints []Hint) []*ValueTest {
	tests := textTests(steps, nil)
	for _, hint := range hints {
		tests = append(tests, textTests(slices.Concat(steps, hint.Path.Steps), &hint.Test)...)
	}
	return slices.DeleteFunc(tests, func(test *ValueTest) bool { return !test.needsMoreThanSpace() })
}

// isWorthTurning reports whether to look for texts in the whole column, and not under the nodes
// that some steps lead to. Where those are small, a hint finds the ones to walk.
func (p *Pattern) isWorthTurning(before []xpath.Step, tests []*ValueTest) bool {
	// A range may well hold so many texts that walking to them costs less.
	if !slices.ContainsFunc(tests, func(test *ValueTest) bool { return test.Kind != InRange || test.Least == test.Most }) {
		return false
	}
	if len(before) == 0 {
		return true
	}
	holders := schemagraph.Documents
	for len(before) > 0 {
		step, rest := p.nextStep(holders, before)
		if step == nil {
			return false
		}
		holders, before = step.States, rest
	}
	const leastShare = 16
	under := p.graph.Count(p.graph.SomeUnder(holders, p.graph.Named(p.graph.Names()...), schemagraph.AnyLevels))
	return holders != nil && under*leastShare >= p.graph.Nodes()*p.graph.Count(holders)
}
