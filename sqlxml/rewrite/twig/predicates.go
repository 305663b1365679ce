package twig

import (
	"math"

	"xpg/sqlxml/xpath"
)

func skipDots(steps []xpath.Step) []xpath.Step {
	for len(steps) > 0 && steps[0].IsDot() {
		steps = steps[1:]
	}
	return steps
}

// LocalNameIn returns the name in local-name() = 'name', or "" if e is not that.
func LocalNameIn(e xpath.Expr) string {
	if operand, op, literal := Comparison(e); op == xpath.Equal {
		call, _ := operand.(*xpath.Call)
		if text, ok := literal.(*xpath.StringLiteral); ok && call != nil && call.Function == xpath.FuncLocalName &&
			(len(call.Args) == 0 || isDot(call.Args[0])) {
			return text.Value
		}
	}
	return ""
}

func isDot(e xpath.Expr) bool {
	path := relativePath(e)
	return path != nil && len(skipDots(path.Steps)) == 0
}

// relativePath returns e if it is a path from the context node, or nil.
func relativePath(e xpath.Expr) *xpath.Path {
	if path, ok := e.(*xpath.Path); ok && path.Start == nil && !path.Absolute {
		return path
	}
	return nil
}

// Comparison reads e as an operand against a literal; op is Or if it is not that.
func Comparison(e xpath.Expr) (operand xpath.Expr, op xpath.Op, literal xpath.Expr) {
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

// narrowedTest splits a step's predicates at "and", and turns *[local-name() = 'a'] into *:a.
func narrowedTest(step xpath.Step) (test xpath.NodeTest, conjuncts []xpath.Expr) {
	test = step.Test
	var split func(e xpath.Expr)
	split = func(e xpath.Expr) {
		if b, ok := e.(*xpath.Binary); ok && b.Op == xpath.And {
			split(b.Left)
			split(b.Right)
		} else if local := LocalNameIn(e); local != "" && test.Kind == xpath.NameTest && test.AnySpace && test.Local == "" {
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

// eachImplied visits the relative paths that must lead to a node if a predicate is to hold,
// each with a test, which may be nil, that the node's value must pass.
func eachImplied(e xpath.Expr, visit func(*xpath.Path, *ValueTest)) {
	if path := relativePath(e); path != nil {
		visit(path, nil)
	} else if path, tests := alternatives(e); len(tests) == 1 {
		visit(path, &tests[0])
	} else if len(tests) > 1 {
		visit(path, &ValueTest{Kind: AnyOf, Either: tests})
	} else if path, targets := reference(e); path != nil {
		visit(path, &ValueTest{Kind: Refers, Targets: targets})
	} else if both, ok := e.(*xpath.Binary); ok && both.Op == xpath.And {
		eachImplied(both.Left, visit)
		eachImplied(both.Right, visit)
	} else if call, ok := e.(*xpath.Call); ok && call.Function == xpath.FuncStartsWith {
		// It reads only a set's first node, so it implies a branch without being one.
		if prefix, ok := call.Args[1].(*xpath.StringLiteral); ok && prefix.Value != "" && relativePath(call.Args[0]) != nil {
			visit(relativePath(call.Args[0]), &ValueTest{Kind: StartsWith, Text: prefix.Value})
		}
	}
}

// reference reads e as a relative path that equals an absolute one.
func reference(e xpath.Expr) (path *xpath.Path, targets xpath.Expr) {
	if equal, ok := e.(*xpath.Binary); ok && equal.Op == xpath.Equal {
		for _, sides := range [][2]xpath.Expr{{equal.Left, equal.Right}, {equal.Right, equal.Left}} {
			if other, ok := sides[1].(*xpath.Path); ok && other.Absolute && relativePath(sides[0]) != nil {
				return relativePath(sides[0]), other
			}
		}
	}
	return nil, nil
}

// alternatives reads e as comparisons of one path with literals, joined by "or".
func alternatives(e xpath.Expr) (path *xpath.Path, tests []ValueTest) {
	if either, ok := e.(*xpath.Binary); ok && either.Op == xpath.Or {
		left, leftTests := alternatives(either.Left)
		right, rightTests := alternatives(either.Right)
		if left == nil || right == nil || left.String() != right.String() {
			return nil, nil
		}
		return left, append(leftTests, rightTests...)
	}
	operand, op, literal := Comparison(e)
	path = relativePath(operand)
	if path == nil || valueTest(op, literal) == nil {
		return nil, nil
	}
	return path, []ValueTest{*valueTest(op, literal)}
}
