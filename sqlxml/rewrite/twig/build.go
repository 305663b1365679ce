package twig

import (
	"slices"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Merging the extents of many names is slower than walking.
const (
	maxNames     = 64
	maxLastNames = 8
)

// maxSteps bounds the steps of a pattern, and those of all its branches. The rules and the
// choice of a probe take time by their square and do not look for a cancel. The walker does.
const maxSteps = 128

// IsDense reports whether some names are so many and so common that their nodes are
// best taken from the records, in order, rather than from their extents.
func (p *Pattern) IsDense(names []record.NameID) bool {
	const mergeCost = 8
	return len(names) > maxLastNames && p.graph.Count(p.graph.Named(names...))*mergeCost > p.graph.Nodes()
}

// suitsJoins reports whether a step's nodes cost less to scan than to walk to.
func (p *Pattern) suitsJoins(step *Step, mostNames int) bool {
	return len(step.Names) <= mostNames || step.Axis == Descendant && p.IsDense(step.Names)
}

// Build makes the pattern of an absolute path. It returns nil if joins cannot take
// even the first step.
func Build(path *xpath.Path, hints []Hint, graph *schemagraph.Graph) *Pattern {
	p := &Pattern{graph: graph, Rest: path.Steps}
	if steps := p.fromTextParents(path.Steps, hints); steps != nil {
		p.Rest = steps
	}
	var beyondMax []xpath.Step
	var isApproached bool
	for from := schemagraph.Documents; !p.IsEmpty; {
		if len(p.Steps) == maxSteps {
			beyondMax = p.Rest
		}
		step, rest := p.nextStep(from, p.Rest)
		if step == nil {
			isApproached = p.approachPositions(from)
		}
		if step == nil || len(rest) == 0 && step.Conditions == nil && !p.suitsJoins(step, maxLastNames) {
			break
		}
		p.Steps, p.Rest, p.IsEmpty, from = append(p.Steps, step), rest, step.isEmpty(), step.States
	}
	if p.Steps == nil {
		return nil
	}
	// The further steps have served to tell whether the graph rules the path out.
	if beyondMax != nil && !p.IsEmpty {
		p.Steps, p.Rest = p.Steps[:maxSteps], beyondMax
	}
	p.MostDocuments = graph.Count(schemagraph.Documents)
	for _, step := range p.Steps {
		p.MostDocuments = min(p.MostDocuments, graph.Count(step.States))
	}
	if isApproached && beyondMax == nil {
		// The nodes that could be counted have the predicates before the position already.
		counted := p.Rest[0].Predicates
		own := xpath.Step{Axis: xpath.Self, Test: anyNode, Predicates: counted[slices.IndexFunc(counted, xpath.IsPositional):]}
		p.addFinalHints(p.Steps[:len(p.Steps)-1], append([]xpath.Step{own}, p.Rest[1:]...), hints)
	} else {
		p.addFinalHints(p.Steps, p.Rest, hints)
	}
	return p
}

// addFinalHints adds to the last of some steps what the rest of the path, and its caller, will ask.
func (p *Pattern) addFinalHints(steps []*Step, rest []xpath.Step, hints []Hint) {
	last := steps[len(steps)-1]
	if slices.ContainsFunc(rest, func(step xpath.Step) bool { return len(step.Predicates) > 0 }) {
		p.addHint(last, rest, nil)
	}
	for _, hint := range hints {
		p.addHint(last, slices.Concat(rest, hint.Path.Steps), &hint.Test)
	}
	passHintsBack(steps)
}

// approachPositions takes the pattern up to a step with a position, such as //a[1] or
// a[@k = 'x'][1], by way of the nodes that could be counted and their parents. The
// walker then counts under those parents alone.
func (p *Pattern) approachPositions(from schemagraph.Set) (isApproached bool) {
	steps, at := skipDots(p.Rest), 0
	if len(steps) > 1 && steps[0].IsDoubleSlash() {
		at = 1
	}
	if len(steps) == 0 || steps[at].Axis != xpath.Child {
		return false
	}
	plain := slices.IndexFunc(steps[at].Predicates, xpath.IsPositional)
	if plain < 0 || plain == 0 && at == 0 {
		return false
	}
	uncounted := slices.Clone(steps[:at+1])
	uncounted[at].Predicates = uncounted[at].Predicates[:plain]
	candidates, _ := p.nextStep(from, uncounted)
	if candidates == nil {
		return false
	}
	parents, _ := p.nextStep(candidates.States, []xpath.Step{{Axis: xpath.Parent, Test: xpath.NodeTest{Kind: xpath.AnyNodeTest}}})
	if parents == nil || len(parents.Names) > maxLastNames {
		return false
	}
	p.Steps, p.Rest, p.IsEmpty = append(p.Steps, candidates, parents), steps[at:], candidates.isEmpty()
	return true
}

func (s *Step) isEmpty() bool {
	return len(s.States) == 0 || slices.ContainsFunc(s.Conditions, func(c *Condition) bool {
		return c.Branch != nil && !c.Negated && !c.IsHint && c.Branch.isEmpty()
	})
}

// nextStep makes a Step of the first of steps, or of the first two if they are "//" and
// a child. It returns nil if joins cannot follow it.
func (p *Pattern) nextStep(from schemagraph.Set, steps []xpath.Step) (_ *Step, rest []xpath.Step) {
	steps = skipDots(steps)
	deep := len(steps) > 1 && steps[0].IsDoubleSlash()
	if deep {
		steps = steps[1:]
	}
	if len(steps) == 0 || slices.ContainsFunc(steps[0].Predicates, xpath.IsPositional) {
		return nil, nil
	}
	source, kind := steps[0], record.Element
	step := &Step{}
	switch {
	case source.Axis == xpath.Attribute:
		kind = record.Attribute
		fallthrough
	case source.Axis == xpath.Child:
		if deep {
			step.Axis = Descendant
		}
	case source.Axis == xpath.Descendant:
		step.Axis = Descendant
	case source.Axis == xpath.Parent && !deep:
		step.Axis = Parent
	case source.Axis == xpath.Ancestor && !deep:
		step.Axis = Ancestor
	default:
		return nil, nil
	}

	test, conjuncts := narrowedTest(source)
	switch {
	case test.Kind == xpath.NameTest:
		step.States = StatesAlong(p.graph, from, step.Axis, test, kind)
	case test.Kind == xpath.AnyNodeTest && step.Axis == Parent && !p.graph.Above(from, schemagraph.OneLevel).Has(0):
		step.States = p.graph.Above(from, schemagraph.OneLevel)
	default:
		return nil, nil
	}
	step.Names = p.graph.NamesOf(step.States)
	if !p.suitsJoins(step, maxNames) {
		return nil, nil
	}
	step.test, step.isAttribute = test, kind == record.Attribute
	for _, conjunct := range conjuncts {
		p.addCondition(step, conjunct)
	}
	return step, steps[1:]
}

// StatesAlong returns the states that an axis and a name test may lead to from some others.
func StatesAlong(graph *schemagraph.Graph, from schemagraph.Set, axis Axis, test xpath.NodeTest, kind record.Kind) schemagraph.Set {
	passes := func(name *record.Name) bool { return name.Kind == kind && test.Matches(name.Space, name.Local) }
	switch {
	case axis.IsUpward():
		return graph.Where(graph.Above(from, axis.distance()), passes)
	case axis == Child && (test.Local == "" || test.AnySpace):
		return graph.Children(from, passes)
	}
	return graph.SomeUnder(from, statesPassing(graph, test, kind), axis.distance())
}

// statesPassing returns the states whose names pass a test.
func statesPassing(graph *schemagraph.Graph, test xpath.NodeTest, kind record.Kind) schemagraph.Set {
	tree := graph.Tree
	if test.Local != "" && !test.AnySpace {
		if id, found := tree.Lookup(record.Name{Kind: kind, Space: test.Space, Local: test.Local}); found {
			return graph.Named(id)
		}
		return nil
	}
	var names []record.NameID
	for _, id := range graph.Names() {
		if name := tree.Name(id); name.Kind == kind && test.Matches(name.Space, name.Local) {
			names = append(names, id)
		}
	}
	return graph.Named(names...)
}
