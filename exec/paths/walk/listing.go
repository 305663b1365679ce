package walk

import (
	"sort"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// listing holds all the nodes in a scope that pass a step's test and filters: the
// children of one parent for the sibling axes, a whole document for the other long
// ones. The axis from any node is then a stretch of it, found by binary search.
//
// A step makes a listing only after its scans have covered the scope twice over,
// so a listing never costs much more than has been spent without it.
type listing struct {
	generation int
	scope      Node
	// scans and spent count the scans, and the codes that they covered.
	scans int
	spent uint64

	isBuilt bool
	nodes   []Node
	// reach and running serve comparisons and totals; see lateral.go.
	reach   map[string]record.Span
	running []running
	// given is the range of nodes that the current set of context nodes has had.
	given struct{ batch, from, to int }
	// pattern serves a predicate that reads only the position.
	pattern positionPattern
	// ancestors has the indexes, ascending, of the listed nodes that are or hold parent.
	ancestors []int
	parent    record.Node
}

// minScans keeps small documents from being listed.
const minScans = 8

func (s *step) isSibling() bool {
	return s.axis == xpath.FollowingSibling || s.axis == xpath.PrecedingSibling
}

// listingFor returns the listing, built or not, that covers the axis from n; or nil.
func (s *step) listingFor(n Node) *listing {
	level := 0
	switch s.axis {
	case xpath.FollowingSibling, xpath.PrecedingSibling:
		level = n.depth()
		if !s.w.hasSiblings(n) {
			return nil
		}
	case xpath.Descendant, xpath.DescendantOrSelf, descendantAttribute:
		if n.Kind() != record.Element || n.stored.FitsRecord() {
			return nil
		}
	case xpath.Ancestor, xpath.AncestorOrSelf:
		if n.slot != 0 || n.depth() <= shallow {
			return nil
		}
		return s.lineageOf(n)
	case xpath.Following, xpath.Preceding:
	default:
		return nil
	}
	l := entryAt(&s.listings, level)
	if l.generation != s.w.generation || !l.scope.Exists() || !contains(l.scope, n) {
		*l = listing{generation: s.w.generation, nodes: l.nodes[:0]}
		if s.isSibling() {
			l.scope = s.w.parentOf(n)
		} else {
			l.scope = s.w.Root(n)
		}
		if !l.scope.Exists() {
			return nil
		}
	}
	if !l.isBuilt && l.scans >= minScans && l.spent/2 > uint64(l.scope.end()-l.scope.stored.Start()) {
		add := func(n Node) bool {
			l.nodes = s.w.push(l.nodes, n)
			return true
		}
		l.isBuilt = true
		if s.isSibling() {
			s.scanChildren(l.scope, add)
		} else {
			s.scanDescendants(l.scope, add)
		}
	}
	return l
}

// entryAt returns an entry of a table that grows as needed.
func entryAt[T any](table *[]*T, i int) *T {
	for len(*table) <= i {
		*table = append(*table, nil)
	}
	if (*table)[i] == nil {
		(*table)[i] = new(T)
	}
	return (*table)[i]
}

// scanCharged is scan, with the distance covered charged to l, which may be nil.
func (s *step) scanCharged(l *listing, n Node, visit visitor) bool {
	if l == nil {
		return s.scan(n, visit)
	}
	s.reached = n.stored
	finished := s.scan(n, visit)
	from, to := n.stored.Start(), s.reached.Start()
	switch {
	case !finished:
	case s.axis == xpath.Preceding || s.axis == xpath.PrecedingSibling:
		to = l.scope.stored.Start()
	case s.axis == xpath.Following || s.axis == xpath.FollowingSibling:
		to = l.scope.end()
	default:
		to = n.end()
	}
	l.scans++
	l.spent += uint64(max(from, to) - min(from, to))
	return finished
}

// from returns the index of the first node that starts at or after code.
func (l *listing) from(code record.Code) int {
	return sort.Search(len(l.nodes), func(i int) bool { return l.nodes[i].stored.Start() >= code })
}

// axisFrom returns the axis from n.
func (s *step) axisFrom(l *listing, n Node) sequence {
	start, from, to := n.stored.Start(), 0, len(l.nodes)
	switch s.axis {
	case xpath.Following, xpath.FollowingSibling:
		from = l.from(n.end() + 1)
	case xpath.Ancestor, xpath.AncestorOrSelf:
		return sequence{nodes: l.nodes, reversed: true}
	case xpath.PrecedingSibling:
		return sequence{nodes: l.nodes[:l.from(start)], reversed: true}
	case xpath.Preceding:
		return sequence{nodes: l.nodes[:l.from(start)], reversed: true, holes: s.listedAncestors(l, n)}
	case xpath.DescendantOrSelf:
		from, to = l.from(start), l.from(n.end()+1)
	default:
		from, to = l.from(start+1), l.from(n.end()+1)
	}
	return sequence{nodes: l.nodes[from:to], offset: from}
}
