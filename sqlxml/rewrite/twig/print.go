package twig

import (
	"fmt"
	"math"
	"strings"

	"xpg/sqlxml/xpath"
)

func (a Axis) String() string { return [...]string{"/", "//", "/parent::", "/ancestor::"}[a] }

// Label is the step's node test.
func (s *Step) Label() string {
	label := (&xpath.Path{Steps: []xpath.Step{{Test: s.test}}}).String()
	if s.isAttribute {
		return "@" + label
	}
	return label
}

// String prints the pattern as a path.
func (p *Pattern) String() string {
	var text strings.Builder
	for _, step := range p.Steps {
		text.WriteString(step.Axis.String() + step.Label())
		if step.Paths != nil {
			fmt.Fprintf(&text, "[on %d of %d paths]", len(step.States), len(p.graph.Named(step.Names...)))
		}
		for _, c := range step.Conditions {
			if !c.IsHint {
				fmt.Fprintf(&text, "[%s]", c.Source)
			}
		}
	}
	if len(p.Rest) > 0 {
		text.WriteString((&xpath.Path{Absolute: true, Steps: p.Rest}).String())
	}
	return text.String()
}

func (t *ValueTest) String() string {
	text := &xpath.StringLiteral{Value: t.Text}
	switch {
	case t.Kind == Refers:
		return "= " + t.Targets.String()
	case t.Kind == AnyOf:
		return fmt.Sprintf("in %d values", len(t.Either))
	case t.Kind == Equals:
		return "= " + text.String()
	case t.Kind == StartsWith:
		return "starts with " + text.String()
	case t.Kind == HasWords:
		return "has words " + text.String()
	case t.Least == t.Most:
		return "= " + xpath.FormatNumber(t.Least)
	case math.IsInf(t.Least, -1):
		return "<= " + xpath.FormatNumber(t.Most)
	case math.IsInf(t.Most, 1):
		return ">= " + xpath.FormatNumber(t.Least)
	}
	return "from " + xpath.FormatNumber(t.Least) + " to " + xpath.FormatNumber(t.Most)
}
