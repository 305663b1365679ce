package walk

import (
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// step is a compiled step. It hands the nodes that it finds to next.
type step struct {
	w    *Walker
	axis xpath.Axis
	test *nodeTest
	// filters are the predicates before the first that counts positions, and
	// positional is that one and the rest.
	filters    []booleanFunc
	positional sieve
	next       visitor

	gather   visitor
	gathered []Node
	// countsForward has positions follow document order even on a reverse axis, as in (preceding::a)[1].
	countsForward bool
	// scratch is set in a step that takes sets of context nodes.
	*scratch

	listings []*listing
	climbed  []Node
	// reached is the last node offered.
	reached record.Node
}

// simplify drops "." and joins "//" to the step after it, where that means the same.
func simplify(steps []xpath.Step) []xpath.Step {
	simple := make([]xpath.Step, 0, len(steps))
	for _, s := range steps {
		last := len(simple) - 1
		s = withLocalName(s)
		if s.IsDot() {
			continue
		}
		if last >= 0 && simple[last].IsDoubleSlash() && !slices.ContainsFunc(s.Predicates, xpath.IsPositional) {
			switch s.Axis {
			case xpath.Child, xpath.Descendant:
				s.Axis, simple = xpath.Descendant, simple[:last]
			case xpath.Attribute:
				s.Axis, simple = descendantAttribute, simple[:last]
			}
		}
		simple = append(simple, s)
	}
	return simple
}

// withLocalName turns *[local-name() = 'a'] into *:a.
func withLocalName(s xpath.Step) xpath.Step {
	if len(s.Predicates) == 0 || s.Test != (xpath.NodeTest{AnySpace: true}) {
		return s
	}
	if b, ok := s.Predicates[0].(*xpath.Binary); ok && b.Op == xpath.Equal && isCall(b.Left, xpath.FuncLocalName) {
		if name, ok := b.Right.(*xpath.StringLiteral); ok && name.Value != "" && len(b.Left.(*xpath.Call).Args) == 0 {
			s.Test.Local, s.Predicates = name.Value, s.Predicates[1:]
		}
	}
	return s
}

func (w *Walker) step(source xpath.Step) *step {
	s := &step{w: w, axis: source.Axis, test: w.nodeTest(source.Axis, source.Test)}
	for i, e := range source.Predicates {
		if xpath.IsPositional(e) {
			s.positional = w.sieve(source.Predicates[i:])
			limit := s.positional.predicates[0].limit
			s.gather = func(n Node) bool {
				s.gathered = w.push(s.gathered, n)
				return len(s.gathered) < limit || s.countsForward
			}
			break
		}
		s.filters = append(s.filters, w.boolean(e))
	}
	return s
}

func (s *step) isPositional() bool { return s.gather != nil }

// isDownOne reports whether distinct context nodes surely give distinct nodes.
func (s *step) isDownOne() bool {
	return s.axis == xpath.Child || s.axis == xpath.Attribute || s.axis == xpath.Self || s.axis == xpath.Namespace
}

// from passes on the step's nodes from one context node.
func (s *step) from(n Node) bool {
	l := s.listingFor(n)
	switch {
	case s.isPositional():
		return s.positional.each(s.candidates(l, n), s.next) && s.w.tick()
	case l == nil || !l.isBuilt:
		return s.scanCharged(l, n, s.next)
	}
	v := s.axisFrom(l, n)
	for position := 1; position <= v.size(); position++ {
		if !s.next(v.at(position)) || !s.w.tick() {
			return false
		}
	}
	return true
}

func (s *step) passOn(nodes []Node) bool {
	for _, n := range nodes {
		if !s.next(n) {
			return false
		}
	}
	return s.w.tick()
}

// candidates returns the nodes whose positions a step counts from n.
func (s *step) candidates(l *listing, n Node) (v sequence) {
	if l != nil && l.isBuilt {
		v = s.axisFrom(l, n)
	} else {
		s.gathered = s.gathered[:0]
		s.scanCharged(l, n, s.gather)
		v.nodes = s.gathered
	}
	v.reversed = v.reversed != s.countsForward
	return v
}
