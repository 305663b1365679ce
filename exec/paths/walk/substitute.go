package walk

import "xpg/sqlxml/xpath"

// Planner is the one way by which a walker calls on the indexes.
type Planner interface {
	// SourceOf is offered each node-set expression as it is compiled. It returns
	// another way to find the same nodes, or nil.
	SourceOf(e xpath.Expr) Source
}

// Source finds a node-set by other means than walking. It reports a failure
// through Walker.Fail.
type Source interface {
	// Open starts on a context node, and reports whether the source serves it.
	Open(context Node) bool
	// Next returns more nodes, distinct and in document order, or none at the end.
	// They last until the next call.
	Next() []Node
	// NextNumbers is Next for a caller that wants only the values of the nodes, as numbers.
	NextNumbers() []float64
	// Count is the number of nodes that Next would give, in place of them.
	Count() int
}

// substituted asks a Source first, and walks where it declines.
type substituted struct {
	w      *Walker
	source Source
	expr   xpath.Expr
	walked nodeSet
	nodes  []Node
	// enough is the number of nodes after which all may stop.
	enough int
}

func (s *substituted) fallback() nodeSet {
	if s.walked == nil {
		s.walked = s.w.walkedNodeSet(s.expr)
	}
	return s.walked
}

func (s *substituted) all(f focus) []Node {
	if !s.source.Open(f.node) {
		return s.fallback().all(f)
	}
	s.nodes = s.nodes[:0]
	for more := s.source.Next(); len(more) > 0 && s.w.err == nil; more = s.source.Next() {
		s.nodes = append(s.w.grow(s.nodes, len(more)), more...)
		if len(s.nodes) >= s.enough {
			break
		}
	}
	return s.nodes
}

func (s *substituted) each(f focus, visit visitor) bool {
	if !s.source.Open(f.node) {
		return s.fallback().each(f, visit)
	}
	for more := s.source.Next(); len(more) > 0; more = s.source.Next() {
		if !visitAll(more, visit) {
			return false
		}
	}
	return true
}

func (s *substituted) first(f focus) Node {
	if !s.source.Open(f.node) {
		return s.fallback().first(f)
	}
	return firstOf(s.source.Next())
}

func (s *substituted) count(f focus) int {
	if !s.source.Open(f.node) {
		return s.fallback().count(f)
	}
	return s.source.Count()
}

// sum adds up the values in document order. ok is false if the source declines.
func (s *substituted) sum(f focus) (total float64, ok bool) {
	if !s.source.Open(f.node) {
		return 0, false
	}
	for more := s.source.NextNumbers(); len(more) > 0; more = s.source.NextNumbers() {
		for _, number := range more {
			total += number
		}
	}
	return total, true
}
