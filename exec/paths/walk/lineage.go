package walk

import (
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// shallow is the depth down to which a plain climb is cheap enough.
const shallow = 32

// lineageOf lists the ancestor axis from n, outermost first. It keeps the part that
// n shares with the context node before, so deep nodes do not each climb to the root.
func (s *step) lineageOf(n Node) *listing {
	l := entryAt(&s.listings, 0)
	if l.generation != s.w.generation {
		*l = listing{generation: s.w.generation, nodes: l.nodes[:0], isBuilt: true}
	}
	if s.axis == xpath.Ancestor {
		n = s.w.parentOf(n)
	}
	// The listing's scope is the node that the last climb began at.
	found, common := s.climbed[:0], n
	keep := func(n Node) bool {
		found = append(found, n)
		return true
	}
	for ; common.Exists() && (!l.scope.Exists() || !contains(common, l.scope) || common.depth() > l.scope.depth()); common = s.w.parentOf(common) {
		s.try(common, keep)
	}
	for len(l.nodes) > 0 && (!common.Exists() || l.nodes[len(l.nodes)-1].depth() > common.depth()) {
		l.nodes = l.nodes[:len(l.nodes)-1]
	}
	for i := len(found) - 1; i >= 0; i-- {
		l.nodes = append(l.nodes, found[i])
	}
	l.scope, s.climbed = n, found
	return l
}

// listedAncestors returns the indexes of n's ancestors in a listing, which the preceding axis leaves out.
func (s *step) listedAncestors(l *listing, n Node) []int {
	if n.slot == ownRoot || n.Kind() == record.Document {
		return nil
	}
	parent := s.w.reader.Parent(n.stored)
	if !parent.Exists() {
		return nil
	}
	for len(l.ancestors) > 0 && !contains(l.nodes[l.ancestors[len(l.ancestors)-1]], At(parent)) {
		l.ancestors = l.ancestors[:len(l.ancestors)-1]
	}
	kept := len(l.ancestors)
	s.w.climbApart(parent, l.parent, func(up record.Node) {
		if i := l.from(up.Start()); i < len(l.nodes) && sameNode(l.nodes[i], At(up)) {
			l.ancestors = append(l.ancestors, i)
		}
	})
	slices.Reverse(l.ancestors[kept:])
	l.parent = parent
	return l.ancestors
}
