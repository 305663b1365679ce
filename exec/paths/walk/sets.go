package walk

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// fromAll passes on the step's nodes from a set of context nodes, each once, in no
// set order. Where one context node's axis holds another's, it scans only the longer.
func (s *step) fromAll(contexts []Node) bool {
	s.batch++
	switch {
	case len(contexts) == 0:
		return true
	case len(contexts) == 1:
		return s.from(contexts[0])
	case s.isDownOne():
	case s.isPositional():
		return s.fromAllByPosition(contexts)
	case s.axis == xpath.Following:
		return s.from(slices.MinFunc(contexts, func(a, b Node) int { return cmp.Compare(a.end(), b.end()) }))
	case s.axis == xpath.Preceding:
		return s.from(contexts[len(contexts)-1])
	}
	var previous Node
	for i, n := range contexts {
		more := true
		switch s.axis {
		case xpath.Descendant, xpath.DescendantOrSelf, descendantAttribute:
			if n.Kind() >= record.Attribute {
				more = s.from(n)
			} else if !previous.Exists() || !contains(previous, n) {
				more, previous = s.from(n), n
			}
		case xpath.Ancestor, xpath.AncestorOrSelf:
			more, previous = s.scanAncestors(n, previous, s.next), n
		case xpath.Parent:
			more = !s.hasNewParent(n) || s.from(n)
		case xpath.FollowingSibling, xpath.PrecedingSibling:
			if s.axis == xpath.PrecedingSibling {
				n = contexts[len(contexts)-1-i]
			}
			more = !s.w.hasSiblings(n) || !s.hasNewParent(n) || s.from(n)
		default:
			more = s.from(n)
		}
		if !more || !s.w.tick() {
			return false
		}
	}
	return true
}

// scratch is what a step needs while it takes one set of context nodes. The steps of a path
// take turns with it, so that a long path needs no more than a short one.
type scratch struct {
	// batch numbers the sets.
	batch  int
	merged []Node
	// parents has, by depth, the parent that was last seen in this batch.
	parents []*seenParent
}

type seenParent struct {
	batch  int
	parent Node
}

// hasNewParent reports whether n is the first of its parent's nodes in this batch.
// In document order, or its reverse, they are not parted by others of their depth.
func (s *step) hasNewParent(n Node) bool {
	seen := entryAt(&s.parents, n.depth())
	if seen.batch == s.batch && contains(seen.parent, n) {
		return false
	}
	parent := s.w.parentOf(n)
	if parent.Exists() {
		*seen = seenParent{s.batch, parent}
	}
	return parent.Exists()
}

// fromAllByPosition must take each context node by itself, and merge.
func (s *step) fromAllByPosition(contexts []Node) bool {
	merged, compactAt := s.merged[:0], 1<<12
	for _, n := range contexts {
		l := s.listingFor(n)
		first := &s.positional.predicates[0]
		// The axes of the context nodes are then stretches of one list.
		isStretch := l != nil && l.isBuilt && len(s.positional.predicates) == 1 && (s.isSibling() || !s.axis.IsReverse())
		switch {
		case isStretch && first.bound != nil:
			merged = s.appendNewInRange(merged, l, s.axisFrom(l, n))
		case isStretch && first.readsOnlyPosition && isLateral(xpath.Step{Axis: s.axis}):
			merged = s.appendNewInPattern(merged, l, n)
		default:
			merged = append(merged, s.positional.apply(s.candidates(l, n))...)
		}
		if len(merged) > compactAt {
			merged = inOrder(merged)
			compactAt = max(compactAt, 2*len(merged))
		}
		if !s.w.tick() {
			return false
		}
	}
	s.merged = inOrder(merged)
	return s.passOn(s.merged)
}

// appendNewInRange appends the range of a sequence that the predicate keeps, less
// the range of the context node before, which is nearly the same.
func (s *step) appendNewInRange(dst []Node, l *listing, v sequence) []Node {
	first, last := s.positional.predicates[0].positions(&v)
	if first > last {
		return dst
	}
	from, to := v.offset+first-1, v.offset+last
	if v.reversed {
		from, to = len(v.nodes)-last, len(v.nodes)-first+1
	}
	if given := l.given; given.batch == s.batch && given.from < to && from < given.to {
		dst = append(dst, l.nodes[from:max(from, given.from)]...)
		dst = append(dst, l.nodes[min(to, given.to):to]...)
	} else {
		dst = append(dst, l.nodes[from:to]...)
	}
	l.given.batch, l.given.from, l.given.to = s.batch, from, to
	return dst
}
