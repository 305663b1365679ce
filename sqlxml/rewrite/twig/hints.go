package twig

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// A hint is a way from an index to a step. It need only find all the nodes that count, so it
// leaves out what joins cannot follow and what merely narrows them. Unlike a condition that
// joins test, it may lead up as well as down.

var (
	anyElement = xpath.NodeTest{AnySpace: true}
	anyNode    = xpath.NodeTest{Kind: xpath.AnyNodeTest}
)

// addHintsOf adds the hints that follow from a predicate.
func (p *Pattern) addHintsOf(step *Step, predicate xpath.Expr) {
	eachImplied(predicate, func(path *xpath.Path, test *ValueTest) { p.addHint(step, path.Steps, test) })
}

// addHint notes that a step's node counts only if steps lead from it to some node, whose
// value passes test if there is one.
func (p *Pattern) addHint(step *Step, steps []xpath.Step, test *ValueTest) {
	for len(steps) > 0 && steps[0].Axis == xpath.Self {
		for _, predicate := range steps[0].Predicates {
			p.addHintsOf(step, predicate)
		}
		steps = steps[1:]
	}
	switch {
	case len(steps) == 0:
		p.addValueHint(step, dot, test)
	case isTextChild(steps[0]):
		for _, own := range textTests(steps, test) {
			p.addValueHint(step, textChild, own)
		}
	case p.branchSteps < maxSteps:
		p.branchSteps++
		p.addBranchHint(step, steps, test)
	}
}

func (p *Pattern) addValueHint(step *Step, subject *xpath.Path, test *ValueTest) {
	if indexed := p.indexedTest(step, subject, test); indexed != nil {
		step.Conditions = append(step.Conditions, &Condition{Source: subject, Value: indexed, IsHint: true})
	}
}

func (p *Pattern) addBranchHint(step *Step, steps []xpath.Step, test *ValueTest) {
	wider, withSelf := p.widened(steps)
	next := p.nextStep
	if withSelf {
		next = p.stepOrSelf
	}
	branch, rest := next(step.States, wider)
	if branch == nil {
		return
	}
	p.addHint(branch, rest, test)
	// A test that no index serves still asks for the node, whose name may be rare.
	if branch.reachesIndex() || test != nil && !branch.Axis.IsUpward() && !withSelf {
		step.Conditions = append(step.Conditions, &Condition{Branch: branch, IsHint: true})
	}
}

// widened rewrites the first step of a path so that joins can follow it to the same
// nodes, or more. withSelf says that its axis must take in the node that it starts from.
func (p *Pattern) widened(steps []xpath.Step) (_ []xpath.Step, withSelf bool) {
	if text, ok := asDeepText(steps); ok {
		return append([]xpath.Step{{Axis: xpath.Descendant, Test: anyElement}}, text...), true
	}
	steps = slices.Clone(steps)
	first := &steps[0]
	if first.IsDoubleSlash() && len(steps) > 1 {
		first = &steps[1]
	}
	first.Predicates = slices.DeleteFunc(slices.Clone(first.Predicates), xpath.IsPositional)
	if first != &steps[0] {
		return steps, false
	}
	switch first.Axis {
	case xpath.FollowingSibling, xpath.PrecedingSibling:
		first.Axis = xpath.Child
		return p.widened(slices.Insert(steps, 0, xpath.Step{Axis: xpath.Parent, Test: anyNode}))
	case xpath.AncestorOrSelf:
		first.Axis, withSelf = xpath.Ancestor, true
	case xpath.DescendantOrSelf:
		first.Axis, withSelf = xpath.Descendant, true
	case xpath.Parent:
		if first.Test == anyNode && len(steps) > 1 && p.findsNothingFromDocuments(steps[1]) {
			first.Test = anyElement
		}
	}
	return steps, withSelf
}

func (p *Pattern) findsNothingFromDocuments(step xpath.Step) bool {
	if step.Axis == xpath.Child && step.Test.Kind == xpath.NameTest {
		return p.graph.SomeUnder(schemagraph.Documents, statesPassing(p.graph, step.Test, record.Element), schemagraph.OneLevel) == nil
	}
	return step.Axis == xpath.Attribute || step.Axis == xpath.Parent || step.Axis == xpath.Ancestor
}

// stepOrSelf is nextStep for a deep axis that takes in the node that it starts from.
func (p *Pattern) stepOrSelf(from schemagraph.Set, steps []xpath.Step) (_ *Step, rest []xpath.Step) {
	source := steps[0]
	if source.Test.Kind != xpath.NameTest {
		return nil, nil
	}
	step := &Step{Axis: Descendant, WithSelf: true, test: source.Test}
	passing := statesPassing(p.graph, source.Test, record.Element)
	beyond := p.graph.SomeUnder(from, passing, schemagraph.AnyLevels)
	if source.Axis == xpath.Ancestor {
		step.Axis, beyond = Ancestor, p.graph.Above(from, schemagraph.AnyLevels)
	}
	step.States = passing.Without(passing.Without(from).Without(beyond))
	step.Names = p.graph.NamesOf(step.States)
	for _, predicate := range source.Predicates {
		p.addHintsOf(step, predicate)
	}
	return step, steps[1:]
}

// passHintsBack tells the step before each that goes up what that one asks of an index,
// since a plan can start only from a step that leads down from the documents.
func passHintsBack(steps []*Step) {
	for i := len(steps) - 1; i > 0; i-- {
		if steps[i].Axis.IsUpward() && steps[i].reachesIndex() {
			steps[i-1].Conditions = append(steps[i-1].Conditions, &Condition{Branch: steps[i], IsHint: true})
		}
	}
}

func (s *Step) reachesIndex() bool {
	return slices.ContainsFunc(s.Conditions, func(c *Condition) bool {
		return c.Value != nil || c.Branch != nil && !c.Negated && c.Branch.reachesIndex()
	})
}
