// Package twig turns a path into a tree pattern over one version of a column, and
// rewrites the pattern by the column's schema graph. A pattern is made afresh for
// each version, so no cached plan can outlive the schema that justified it.
//
// The one circle among its files is XPath's own: a step has predicates, which have steps.
// It imports xpath, schemagraph and the store's names. [Pattern.Rewrite] changes a pattern;
// after that it may be shared.
package twig

import (
	"xpg/catalog/schemagraph"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Axis is how a step's nodes lie to those of the step before it. An attribute
// counts as a child of its element.
type Axis uint8

// The axes that structural joins can follow.
const (
	Child Axis = iota
	Descendant
	Parent
	Ancestor
)

// IsDeep reports whether the axis spans any number of levels.
func (a Axis) IsDeep() bool { return a == Descendant || a == Ancestor }

func (a Axis) distance() schemagraph.Distance {
	if a.IsDeep() {
		return schemagraph.AnyLevels
	}
	return schemagraph.OneLevel
}

// IsUpward reports whether the axis leads towards the root.
func (a Axis) IsUpward() bool { return a >= Parent }

// Pattern is the leading steps of an absolute path, as far as joins can take it.
type Pattern struct {
	// Steps begins at the documents. Its last step holds the pattern's nodes.
	Steps []*Step
	// Rest is what remains of the path, for the walker.
	Rest []xpath.Step
	// IsEmpty is set if the graph rules out any match.
	IsEmpty bool
	// MostDocuments bounds the number of documents that have a match.
	MostDocuments int64
	// Applied names the rules that changed the pattern.
	Applied []string

	graph       *schemagraph.Graph
	isRewritten bool
	// branchSteps counts the steps that have been made for conditions.
	branchSteps int
}

// Step is a node of a pattern.
type Step struct {
	Axis Axis
	// Names has those names that pass the test and can occur here, in States.
	Names      []record.NameID
	States     schemagraph.Set
	Conditions []*Condition
	// Paths, unless it is nil, leaves out the nodes with those names that are not in States.
	Paths record.PathSet
	// WithSelf, in a hint, has a deep axis take in the node that it starts from.
	WithSelf bool

	test        xpath.NodeTest
	isAttribute bool
}

// Condition is a part of a predicate: a Branch that must lead to some node, or
// else a Source for the walker.
type Condition struct {
	// Source says the same as Branch, if both are set.
	Source  xpath.Expr
	Branch  *Step
	Negated bool
	// Value is set if the value index can find the nodes that meet the condition.
	Value *ValueTest
	// IsHint marks a condition that someone else checks. It is there to be a way
	// into an index, and may be ignored. Only a hint's Branch may lead up.
	IsHint bool
}

// ValueKind tells value tests apart.
type ValueKind uint8

// What an index can ask of a node's string value.
const (
	Equals ValueKind = iota
	StartsWith
	InRange
	HasWords
	AnyOf
	Refers
)

// ValueTest is what a node's value must be, at the least.
type ValueTest struct {
	Kind        ValueKind
	Text        string
	Least, Most float64
	// Either has the tests of AnyOf.
	Either []ValueTest
	// Targets, for Refers, is an absolute path to the nodes of which one has the same value.
	Targets xpath.Expr
	// InMixedTexts says that the value may also be that of one of the node's mixed texts.
	InMixedTexts bool
}

// Hint says that a caller will discard a path's node unless Path leads from it to
// a node whose value passes Test.
type Hint struct {
	Path *xpath.Path
	Test ValueTest
}

// Target is the step that holds the pattern's nodes.
func (p *Pattern) Target() *Step { return p.Steps[len(p.Steps)-1] }

// Graph is the graph that the pattern was made for.
func (p *Pattern) Graph() *schemagraph.Graph { return p.graph }

// Size is the number of nodes that a scan of a step's extents gives.
func (p *Pattern) Size(step *Step) int64 {
	if step.Paths != nil {
		return p.graph.Count(step.States)
	}
	return p.graph.Count(p.graph.Named(step.Names...))
}

// HoldsAttributes reports whether the step's nodes are attributes, and not elements.
func (s *Step) HoldsAttributes() bool { return s.isAttribute }

// Descents counts the leading steps that go down.
func (p *Pattern) Descents() int {
	for i, step := range p.Steps {
		if step.Axis.IsUpward() {
			return i
		}
	}
	return len(p.Steps)
}

// IsPlain reports whether a step asks nothing of a node but where it lies.
func (s *Step) IsPlain() bool { return len(s.Conditions) == 0 }

// OnlyCondition returns a step's condition, if it has just one and that is no hint.
func (s *Step) OnlyCondition() *Condition {
	if len(s.Conditions) != 1 || s.Conditions[0].IsHint {
		return nil
	}
	return s.Conditions[0]
}

// IsSeparable reports whether the path's answer is the answers for any consecutive
// ranges of the target's codes, one after another.
func (p *Pattern) IsSeparable() bool {
	for _, step := range p.Rest {
		if step.Axis > xpath.Self {
			return false
		}
	}
	target := p.Target().States
	return p.Descents() == len(p.Steps) && (len(p.Rest) == 0 || !p.graph.MayNest(target))
}
