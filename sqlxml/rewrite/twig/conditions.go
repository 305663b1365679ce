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
		// starts-with() reads only a set's first node, so it implies a branch without being one.
		if call, ok := source.(*xpath.Call); ok && call.Function == xpath.FuncStartsWith {
			if prefix, ok := call.Args[1].(*xpath.StringLiteral); ok && prefix.Value != "" && relativePath(call.Args[0]) != nil {
				p.addHint(step, relativePath(call.Args[0]).Steps, ValueTest{Kind: StartsWith, Text: prefix.Value})
			}
		} else if path, tests := alternatives(source); len(tests) > 1 {
			p.addHint(step, path.Steps, ValueTest{Kind: AnyOf, Either: tests})
		} else if path, targets := reference(source); path != nil {
			p.addHint(step, path.Steps, ValueTest{Kind: Refers, Targets: targets})
		}
	}
	condition.Source = source
	if !condition.Negated || !condition.Branch.isEmpty() {
		step.Conditions = append(step.Conditions, condition)
	}
}

// addHint adds a way into the index. It need only find all that steps find, so it
// leaves out what joins cannot follow and what merely narrows them.
func (p *Pattern) addHint(step *Step, steps []xpath.Step, test ValueTest) {
	var wider []xpath.Step
	for _, s := range steps {
		s.Predicates = slices.DeleteFunc(slices.Clone(s.Predicates), xpath.IsPositional)
		if s.Axis != xpath.Self {
			wider = append(wider, s)
		}
	}
	if hint := p.branchCondition(step, wider, nil, &test); hint != nil {
		hint.IsHint = true
		step.Conditions = append(step.Conditions, hint)
	}
}

// joinableCondition returns a conjunct as a condition that joins can test, or nil if only the walker can.
func (p *Pattern) joinableCondition(step *Step, source xpath.Expr) *Condition {
	if path := relativePath(source); path != nil {
		return p.branchCondition(step, path.Steps, nil, nil)
	}
	if operand, op, literal := comparison(source); relativePath(operand) != nil {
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
	case call.Function == xpath.FuncHasWords:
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
	isText := len(steps) > 0 && steps[0].Axis == xpath.Child && steps[0].Test.Kind == xpath.TextTest &&
		len(steps[0].Predicates) == 0 && len(skipDots(steps[1:])) == 0
	if len(steps) == 0 || isText {
		return p.valueCondition(from, isText, check, test)
	}
	if p.branchSteps == maxSteps {
		return nil
	}
	p.branchSteps++
	step, rest := p.nextStep(from.States, steps)
	if step == nil || step.Axis.IsUpward() {
		return nil
	}
	if len(skipDots(rest)) > 0 || check != nil || test != nil {
		inner := p.branchCondition(step, rest, check, test)
		if inner == nil {
			return nil
		}
		step.Conditions = append(step.Conditions, inner)
	}
	return &Condition{Branch: step}
}

func (p *Pattern) valueCondition(step *Step, isText bool, check func(xpath.Expr) xpath.Expr, test *ValueTest) *Condition {
	condition := &Condition{Source: dot, IsHint: check == nil && test != nil}
	if isText {
		condition.Source = textChild
	}
	if check != nil {
		condition.Source = check(condition.Source)
	}
	// The index has the string values of leaves alone, and a comment splits a leaf's text.
	switch {
	case test == nil:
	case test.Kind == HasWords:
		if !isText && !slices.ContainsFunc(step.Names, p.isAttribute) {
			condition.Value = test
		}
	case !p.graph.HasChild(step.States, record.Element) && (!isText || !p.graph.HasChild(step.States, record.Comment)):
		condition.Value = test
	}
	return condition
}

func (p *Pattern) isAttribute(name record.NameID) bool {
	return p.graph.Tree.Name(name).Kind == record.Attribute
}
