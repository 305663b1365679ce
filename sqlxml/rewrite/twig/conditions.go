package twig

import (
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

var (
	dot       = &xpath.Path{Steps: []xpath.Step{{Axis: xpath.Self, Test: xpath.NodeTest{Kind: xpath.AnyNodeTest}}}}
	textChild = &xpath.Path{Steps: []xpath.Step{{Axis: xpath.Child, Test: xpath.NodeTest{Kind: xpath.TextTest}}}}
)

// addCondition adds one conjunct of a predicate to a step.
func (p *Pattern) addCondition(step *Step, source xpath.Expr) {
	condition := p.joinableCondition(step, source)
	if condition == nil {
		condition = &Condition{}
		p.addHintsOf(step, source)
	}
	condition.Source = source
	if !condition.Negated || !condition.Branch.isEmpty() {
		step.Conditions = append(step.Conditions, condition)
	}
}

// joinableCondition returns a conjunct as a condition that joins can test, or nil if only the walker can.
func (p *Pattern) joinableCondition(step *Step, source xpath.Expr) *Condition {
	if path := relativePath(source); path != nil {
		return p.branchCondition(step, path.Steps, nil, nil)
	}
	if operand, op, literal := Comparison(source); relativePath(operand) != nil {
		check := func(value xpath.Expr) xpath.Expr { return &xpath.Binary{Op: op, Left: value, Right: literal} }
		return p.branchCondition(step, relativePath(operand).Steps, check, valueTest(op, literal))
	}
	call, _ := source.(*xpath.Call)
	switch {
	case call == nil:
	case call.Function == xpath.FuncNot:
		if inner := p.joinableCondition(step, call.Args[0]); inner != nil && inner.Branch != nil && !inner.Negated {
			inner.Negated = true
			return inner
		}
	case call.Function == xpath.FuncHasWords && len(call.Args) == 2: // the index knows no options
		if words, ok := call.Args[1].(*xpath.StringLiteral); ok && relativePath(call.Args[0]) != nil {
			check := func(value xpath.Expr) xpath.Expr {
				return &xpath.Call{Function: xpath.FuncHasWords, Args: []xpath.Expr{value, words}}
			}
			return p.branchCondition(step, relativePath(call.Args[0]).Steps, check, &ValueTest{Kind: HasWords, Text: words.Value})
		}
	}
	return nil
}

// branchCondition makes the condition that steps lead down from a step to a node, whose value
// passes check and test if they are given. It returns nil if joins cannot follow them.
func (p *Pattern) branchCondition(from *Step, steps []xpath.Step, check func(xpath.Expr) xpath.Expr, test *ValueTest) *Condition {
	steps = skipDots(steps)
	isText := len(steps) > 0 && isTextChild(steps[0]) && len(steps[0].Predicates) == 0 && len(skipDots(steps[1:])) == 0
	if len(steps) == 0 || isText {
		subject := dot
		if isText {
			subject = textChild
		}
		condition := &Condition{Source: subject, Value: p.indexedTest(from, subject, test)}
		if check != nil {
			condition.Source = check(subject)
		}
		return condition
	}
	if p.branchSteps == maxSteps {
		return nil
	}
	p.branchSteps++
	step, rest := p.nextStep(from.States, steps)
	if step == nil || step.Axis.IsUpward() {
		return nil
	}
	if len(skipDots(rest)) > 0 || check != nil {
		inner := p.branchCondition(step, rest, check, test)
		if inner == nil {
			return nil
		}
		step.Conditions = append(step.Conditions, inner)
	}
	return &Condition{Branch: step}
}

// indexedTest returns what an index can ask in place of a test, which may be nil, of a step's
// own nodes (dot) or of their texts (textChild). It returns nil if no index has all those values.
func (p *Pattern) indexedTest(step *Step, subject *xpath.Path, test *ValueTest) *ValueTest {
	// The index has the string values of leaves alone, and a comment splits a leaf's text.
	switch {
	case test == nil:
	case test.Kind == HasWords:
		if subject == dot && !slices.ContainsFunc(step.Names, p.isAttribute) {
			return test
		}
	case !p.graph.HasChild(step.States, record.Element) && (subject == dot || !p.graph.HasChild(step.States, record.Comment)):
		return test
	case subject == textChild && p.graph.Tree.Indexes.IsUpgraded() && test.needsMoreThanSpace():
		wider := *test
		wider.InMixedTexts = true
		return &wider
	}
	return nil
}

func (p *Pattern) isAttribute(name record.NameID) bool {
	return p.graph.Tree.Name(name).Kind == record.Attribute
}
