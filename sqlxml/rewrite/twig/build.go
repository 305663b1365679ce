package twig

import (
	"math"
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
	var beyondMax []xpath.Step
	for from := schemagraph.Documents; !p.IsEmpty; {
		if len(p.Steps) == maxSteps {
			beyondMax = p.Rest
		}
		step, rest := p.step(from, p.Rest)
		if step == nil {
			p.approachPositions(from)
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
	for _, hint := range hints {
		p.addHint(p.Target(), slices.Concat(p.Rest, hint.Path.Steps), hint.Test)
	}
	return p
}

// approachPositions takes the pattern up to a step with a position, such as //a[1] or
// a[@k = 'x'][1], by way of the nodes that could be counted and their parents. The
// walker then counts under those parents alone.
func (p *Pattern) approachPositions(from schemagraph.Set) {
	steps, at := skipDots(p.Rest), 0
	if len(steps) > 1 && steps[0].IsDoubleSlash() {
		at = 1
	}
	if len(steps) == 0 || steps[at].Axis != xpath.Child {
		return
	}
	plain := slices.IndexFunc(steps[at].Predicates, xpath.IsPositional)
	if plain < 0 || plain == 0 && at == 0 {
		return
	}
	uncounted := slices.Clone(steps[:at+1])
	uncounted[at].Predicates = uncounted[at].Predicates[:plain]
	candidates, _ := p.step(from, uncounted)
	if candidates == nil {
		return
	}
	parents, _ := p.step(candidates.States, []xpath.Step{{Axis: xpath.Parent, Test: xpath.NodeTest{Kind: xpath.AnyNodeTest}}})
	if parents != nil && len(parents.Names) <= maxLastNames {
		p.Steps, p.Rest, p.IsEmpty = append(p.Steps, candidates, parents), steps[at:], candidates.isEmpty()
	}
}

func (s *Step) isEmpty() bool {
	return len(s.States) == 0 || slices.ContainsFunc(s.Conditions, func(c *Condition) bool {
		return c.Branch != nil && !c.Negated && !c.IsHint && c.Branch.isEmpty()
	})
}

func skipDots(steps []xpath.Step) []xpath.Step {
	for len(steps) > 0 && steps[0].IsDot() {
		steps = steps[1:]
	}
	return steps
}

// step makes a Step of the first of steps, or of the first two if they are "//" and
// a child. It returns nil if joins cannot follow it.
func (p *Pattern) step(from schemagraph.Set, steps []xpath.Step) (_ *Step, rest []xpath.Step) {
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
	case test.Kind == xpath.NameTest && step.Axis.IsUpward():
		step.States = p.graph.Above(from, step.Axis.IsDeep()).Intersect(p.passing(test, kind))
	case test.Kind == xpath.NameTest && step.Axis == Child && test.Local == "":
		step.States = p.graph.Children(from, func(name *record.Name) bool { return name.Kind == kind && test.Matches(name.Space, name.Local) })
	case test.Kind == xpath.NameTest:
		step.States = p.graph.SomeUnder(from, p.passing(test, kind), step.Axis.IsDeep())
	case test.Kind == xpath.AnyNodeTest && step.Axis == Parent && !p.graph.Above(from, false).Has(0):
		step.States = p.graph.Above(from, false)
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

// narrowedTest splits a step's predicates at "and", and turns *[local-name() = 'a'] into *:a.
func narrowedTest(step xpath.Step) (test xpath.NodeTest, conjuncts []xpath.Expr) {
	test = step.Test
	var split func(e xpath.Expr)
	split = func(e xpath.Expr) {
		if b, ok := e.(*xpath.Binary); ok && b.Op == xpath.And {
			split(b.Left)
			split(b.Right)
		} else if local := localNameIn(e); local != "" && test.Kind == xpath.NameTest && test.AnySpace && test.Local == "" {
			test.Local = local
		} else {
			conjuncts = append(conjuncts, e)
		}
	}
	for _, predicate := range step.Predicates {
		split(predicate)
	}
	return test, conjuncts
}

func localNameIn(e xpath.Expr) string {
	if operand, op, literal := comparison(e); op == xpath.Equal {
		call, _ := operand.(*xpath.Call)
		if text, ok := literal.(*xpath.StringLiteral); ok && call != nil && call.Function == xpath.FuncLocalName &&
			(len(call.Args) == 0 || isDot(call.Args[0])) {
			return text.Value
		}
	}
	return ""
}

func isDot(e xpath.Expr) bool {
	path := relative(e)
	return path != nil && len(skipDots(path.Steps)) == 0
}

func relative(e xpath.Expr) *xpath.Path {
	if path, ok := e.(*xpath.Path); ok && path.Start == nil && !path.Absolute {
		return path
	}
	return nil
}

// passing returns the states whose names pass a test.
func (p *Pattern) passing(test xpath.NodeTest, kind record.Kind) schemagraph.Set {
	tree := p.graph.Tree
	if test.Local != "" && !test.AnySpace {
		if id, found := tree.Lookup(record.Name{Kind: kind, Space: test.Space, Local: test.Local}); found {
			return p.graph.Named(id)
		}
		return nil
	}
	var names []record.NameID
	for _, id := range p.graph.Names() {
		if name := tree.Name(id); name.Kind == kind && test.Matches(name.Space, name.Local) {
			names = append(names, id)
		}
	}
	return p.graph.Named(names...)
}

// comparison reads e as an operand against a literal; op is Or if it is not that.
func comparison(e xpath.Expr) (operand xpath.Expr, op xpath.Op, literal xpath.Expr) {
	b, ok := e.(*xpath.Binary)
	if !ok || !b.Op.IsComparison() {
		return nil, xpath.Or, nil
	}
	literal = asLiteral(b.Right)
	if literal != nil {
		return b.Left, b.Op, literal
	}
	literal = asLiteral(b.Left)
	if literal != nil {
		return b.Right, b.Op.Swapped(), literal
	}
	return nil, xpath.Or, nil
}

func asLiteral(e xpath.Expr) xpath.Expr {
	switch e := e.(type) {
	case *xpath.StringLiteral, *xpath.NumberLiteral:
		return e
	case *xpath.Negation:
		if number, ok := e.Operand.(*xpath.NumberLiteral); ok {
			return &xpath.NumberLiteral{Value: -number.Value}
		}
	}
	return nil
}

func valueTest(op xpath.Op, literal xpath.Expr) *ValueTest {
	var number float64
	if text, ok := literal.(*xpath.StringLiteral); !ok {
		number = literal.(*xpath.NumberLiteral).Value
	} else if op == xpath.Equal {
		return &ValueTest{Kind: Equals, Text: text.Value}
	} else {
		number = xpath.ParseNumber(text.Value)
	}
	return Compared(op, number)
}

// Compared returns the test for "value op number", or nil if no range holds those values.
func Compared(op xpath.Op, number float64) *ValueTest {
	test := &ValueTest{Kind: InRange, Least: number, Most: number}
	switch {
	case op == xpath.NotEqual || math.IsNaN(number):
		return nil
	case op == xpath.Less || op == xpath.LessOrEqual:
		test.Least = math.Inf(-1)
	case op == xpath.Greater || op == xpath.GreaterOrEqual:
		test.Most = math.Inf(1)
	}
	return test
}
