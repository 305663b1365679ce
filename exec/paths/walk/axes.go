package walk

import (
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// offer passes on a node that passed the test, if it also passes the filters.
func (s *step) offer(n Node, visit visitor) bool {
	s.reached = n.stored
	for _, filter := range s.filters {
		if !filter(alone(n)) {
			return s.w.tick()
		}
	}
	return visit(n) && s.w.tick()
}

func (s *step) try(n Node, visit visitor) bool {
	if s.w.passes(s.test, n) {
		return s.offer(n, visit)
	}
	return s.w.tick()
}

// scan visits the nodes on the axis from n that pass the test and the filters, nearest first.
func (s *step) scan(n Node, visit visitor) bool {
	if s.test.isExact && s.test.id == absent && s.axis != xpath.Namespace {
		return true
	}
	switch s.axis {
	case xpath.Child:
		return s.scanChildren(n, visit)
	case xpath.Attribute:
		return s.scanAttributes(n, visit)
	case xpath.Self:
		return s.try(n, visit)
	case xpath.Descendant, descendantAttribute:
		return s.scanDescendants(n, visit)
	case xpath.DescendantOrSelf:
		return s.try(n, visit) && s.scanDescendants(n, visit)
	case xpath.Parent:
		parent := s.w.parentOf(n)
		return !parent.Exists() || s.try(parent, visit)
	case xpath.Ancestor, xpath.AncestorOrSelf:
		return s.scanAncestors(n, Node{}, visit)
	case xpath.FollowingSibling:
		return !s.w.hasSiblings(n) || s.scanSiblingsAfter(n.stored, visit)
	case xpath.PrecedingSibling:
		return !s.w.hasSiblings(n) || s.scanSiblingsBefore(n.stored, visit)
	case xpath.Following:
		return s.scanFollowing(n, visit)
	case xpath.Preceding:
		return s.scanPreceding(n, visit)
	}
	return s.scanNamespaces(n, visit)
}

func (s *step) scanChildren(n Node, visit visitor) bool {
	var child record.Node
	switch {
	case n.slot != 0:
		return n.slot != ownRoot || s.try(At(n.stored), visit)
	case s.test.isExact:
		child = s.w.reader.ChildNamed(n.stored, s.test.id)
	default:
		child = s.w.reader.FirstChild(n.stored)
	}
	return !child.Exists() || s.try(At(child), visit) && s.scanSiblingsAfter(child, visit)
}

func (s *step) scanSiblingsAfter(n record.Node, visit visitor) bool {
	for reader := s.w.reader; ; {
		if s.test.isExact {
			n = reader.NextSiblingNamed(n, s.test.id)
		} else {
			n = reader.NextSibling(n)
		}
		if !n.Exists() {
			return true
		} else if !s.try(At(n), visit) {
			return false
		}
	}
}

func (s *step) scanSiblingsBefore(n record.Node, visit visitor) bool {
	for n = s.w.reader.PrevSibling(n); n.Exists(); n = s.w.reader.PrevSibling(n) {
		if !s.try(At(n), visit) {
			return false
		}
	}
	return true
}

func (s *step) scanAttributes(n Node, visit visitor) bool {
	if n.slot != 0 {
		return true
	}
	reader := s.w.reader
	for in := reader.FirstChild(n.stored); in.Exists() && in.InStartTag(); in = reader.Next(in, n.end()) {
		if !s.try(At(in), visit) {
			return false
		}
	}
	return true
}

func (s *step) scanDescendants(n Node, visit visitor) bool {
	if n.Kind() > record.Element {
		return true
	}
	return (n.slot != ownRoot || s.try(At(n.stored), visit)) && s.scanAfter(n.stored, n.end(), visit)
}

// scanAfter visits the nodes that start after n does, up to limit.
func (s *step) scanAfter(n record.Node, limit record.Code, visit visitor) bool {
	for reader := s.w.reader; ; {
		if s.test.isExact {
			n = reader.NextNamed(n, s.test.id, limit)
		} else {
			n = reader.Next(n, limit)
		}
		if !n.Exists() {
			return true
		} else if n.InStartTag() == (s.axis == descendantAttribute) && !s.try(At(n), visit) {
			return false
		}
	}
}

// scanAncestors leaves out what the same axis gives from done, an earlier node or none.
func (s *step) scanAncestors(n, done Node, visit visitor) bool {
	if s.axis == xpath.Ancestor {
		n = s.w.parentOf(n)
	}
	for ; n.Exists(); n = s.w.parentOf(n) {
		if done.Exists() {
			if order := compareNodes(n, done); order < 0 || order == 0 && s.axis == xpath.AncestorOrSelf {
				break
			}
		}
		if !s.try(n, visit) {
			return false
		}
	}
	return true
}

func (s *step) scanFollowing(n Node, visit visitor) bool {
	root := s.w.Root(n)
	if !root.Exists() {
		return false
	}
	first := s.w.reader.First(record.Span{Start: n.end() + 1, End: root.end()})
	return !first.Exists() || s.try(At(first), visit) && s.scanAfter(first, root.end(), visit)
}

func (s *step) scanPreceding(n Node, visit visitor) bool {
	root, start := s.w.Root(n), n.stored.Start()
	if !root.Exists() {
		return false
	}
	for before := s.w.reader.Prev(n.stored); before.Exists() && before.Start() > root.stored.Start(); before = s.w.reader.Prev(before) {
		if before.End() < start && !s.try(At(before), visit) {
			return false
		}
	}
	return true
}

func (s *step) scanNamespaces(n Node, visit visitor) bool {
	if n.Kind() != record.Element {
		return true
	}
	for i := range s.w.namespacesOf(n.stored) {
		if !s.try(Node{n.stored, i + 1}, visit) {
			return false
		}
	}
	return true
}
