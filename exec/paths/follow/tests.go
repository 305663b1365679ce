package follow

import (
	"slices"
	"strings"

	"xpg/catalog/schemagraph"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Verdict is whether a node passes a test. They are in such an order that "and" takes the least, and "or" the greatest.
type Verdict uint8

// Unknown is for the walker to decide.
const (
	No Verdict = iota
	Unknown
	Yes
)

func verdictOf(holds bool) Verdict {
	if holds {
		return Yes
	}
	return No
}

// Test is a compiled predicate that does not depend on position.
type Test struct {
	// Either there is a path, whose result judge turns into verdicts, or there are operands.
	path     *Path
	judge    func(hits []Hit, verdicts []Verdict)
	operands []*Test
	op       xpath.Op
	verdicts []Verdict
}

// CompileTest is Compile for a predicate.
func CompileTest(e xpath.Expr, graph *schemagraph.Graph, from schemagraph.Set) *Test {
	return (&compiler{graph: graph}).test(e, from)
}

// Of returns the verdict on each of some nodes, until the next call.
func (t *Test) Of(rows []record.Region) ([]Verdict, error) {
	if t.path == nil {
		return t.combine(rows)
	}
	result, err := t.path.From(rows)
	t.verdicts = append(t.verdicts[:0], make([]Verdict, len(rows))...)
	t.judge(result.Hits, t.verdicts)
	for _, row := range result.Unknown {
		t.verdicts[row] = Unknown
	}
	return t.verdicts, err
}

// combine negates one operand, or joins two.
func (t *Test) combine(rows []record.Region) ([]Verdict, error) {
	verdicts, err := t.operands[0].Of(rows)
	if len(t.operands) == 1 || err != nil {
		for i := range verdicts {
			verdicts[i] = Yes - verdicts[i]
		}
		return verdicts, err
	}
	others, err := t.operands[1].Of(rows)
	for i, other := range others {
		if t.op == xpath.And {
			verdicts[i] = min(verdicts[i], other)
		} else {
			verdicts[i] = max(verdicts[i], other)
		}
	}
	return verdicts, err
}

func (c *compiler) test(e xpath.Expr, from schemagraph.Set) *Test {
	c.parts++
	if c.parts > mostParts {
		return nil
	}
	switch e := e.(type) {
	case *xpath.Path:
		return c.judged(toFirstOnly(e), from, judgeExistence)
	case *xpath.Binary:
		if e.Op == xpath.And || e.Op == xpath.Or {
			return combined(e.Op, c.test(e.Left, from), c.test(e.Right, from))
		}
		return c.comparison(e, from)
	case *xpath.Call:
		return c.call(e, from)
	}
	return nil
}

// toFirstOnly returns a path that finds a node whenever another does, and looks no further sideways or upwards.
func toFirstOnly(path *xpath.Path) *xpath.Path {
	last := len(path.Steps) - 1
	if last < 0 || path.Steps[last].Axis <= xpath.Self || len(path.Steps[last].Predicates) > 0 {
		return path
	}
	narrowed := *path
	narrowed.Steps = slices.Clone(path.Steps)
	narrowed.Steps[last].Predicates = []xpath.Expr{&xpath.NumberLiteral{Value: 1}}
	return &narrowed
}

func combined(op xpath.Op, operands ...*Test) *Test {
	if slices.Contains(operands, nil) {
		return nil
	}
	return &Test{op: op, operands: operands}
}

func (c *compiler) judged(e xpath.Expr, from schemagraph.Set, judge func([]Hit, []Verdict)) *Test {
	path := c.path(e, from)
	if path == nil {
		return nil
	}
	return &Test{path: path, judge: judge}
}

// valueJudged is judged for a test of values. It returns nil if the nodes have elements in them, and so no value held.
func (c *compiler) valueJudged(e xpath.Expr, from schemagraph.Set, judge func([]Hit, []Verdict)) *Test {
	t := c.judged(e, from, judge)
	if t == nil || !c.graph.AreMostlyLeaves(t.path.States) {
		return nil
	}
	return t
}

func (c *compiler) comparison(e xpath.Expr, from schemagraph.Set) *Test {
	operand, op, literal := twig.Comparison(e)
	var number float64
	switch literal := literal.(type) {
	case *xpath.NumberLiteral:
		if call, ok := operand.(*xpath.Call); ok && call.Function == xpath.FuncCount {
			return c.judged(call.Args[0], from, judgeCount(func(count int) bool { return op.Holds(float64(count), literal.Value) }))
		}
		number = literal.Value
	case *xpath.StringLiteral:
		if op == xpath.Equal || op == xpath.NotEqual {
			return c.valueJudged(operand, from, judgeAny(func(text string) bool { return (text == literal.Value) == (op == xpath.Equal) }))
		}
		number = xpath.ParseNumber(literal.Value)
	default:
		return nil
	}
	return c.valueJudged(operand, from, judgeAny(func(text string) bool { return op.Holds(xpath.ParseNumber(text), number) }))
}

func (c *compiler) call(e *xpath.Call, from schemagraph.Set) *Test {
	search := strings.Contains
	switch e.Function {
	case xpath.FuncNot:
		return combined(xpath.Or, c.test(e.Args[0], from))
	case xpath.FuncBoolean:
		return c.test(e.Args[0], from)
	case xpath.FuncStartsWith:
		search = strings.HasPrefix
	case xpath.FuncContains:
	default:
		return nil
	}
	sought, ok := e.Args[1].(*xpath.StringLiteral)
	if !ok || sought.Value == "" {
		return nil
	}
	return c.valueJudged(e.Args[0], from, judgeFirst(func(text string) bool { return search(text, sought.Value) }))
}

func judgeExistence(hits []Hit, verdicts []Verdict) {
	for i := range hits {
		verdicts[hits[i].Row] = Yes
	}
}

func judgeCount(passes func(count int) bool) func([]Hit, []Verdict) {
	return func(hits []Hit, verdicts []Verdict) {
		for row := range verdicts {
			count := 0
			for count < len(hits) && int(hits[count].Row) == row {
				count++
			}
			verdicts[row], hits = verdictOf(passes(count)), hits[count:]
		}
	}
}

// judgeAny asks whether any of a row's values passes.
func judgeAny(passes func(text string) bool) func([]Hit, []Verdict) {
	values := &valueJudge{passes: passes}
	return func(hits []Hit, verdicts []Verdict) {
		for _, hit := range hits {
			verdicts[hit.Row] = max(verdicts[hit.Row], values.judge(hit))
		}
	}
}

// judgeFirst asks whether a row's first value passes. The empty string must not.
func judgeFirst(passes func(text string) bool) func([]Hit, []Verdict) {
	values := &valueJudge{passes: passes}
	return func(hits []Hit, verdicts []Verdict) {
		for i, hit := range hits {
			if i == 0 || hits[i-1].Row != hit.Row {
				verdicts[hit.Row] = values.judge(hit)
			}
		}
	}
}

// valueJudge tests each distinct value of a block once.
type valueJudge struct {
	passes func(text string) bool
	block  *extent.Block
	// known has, by pick, 1 more than the verdict.
	known []Verdict
}

func (j *valueJudge) judge(hit Hit) Verdict {
	if hit.Block != j.block {
		j.block, j.known = hit.Block, append(j.known[:0], make([]Verdict, hit.Block.Distinct()+1)...)
		j.known[0] = Unknown + 1
	}
	known := &j.known[hit.Block.Pick(int(hit.Position))]
	if *known == 0 {
		*known = verdictOf(j.passes(hit.Value().Text)) + 1
	}
	return *known - 1
}
