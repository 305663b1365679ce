package driam

import (
	"cmp"
	"slices"
)

// manyDepths is the number of buckets past which a probe of each costs too much. Under
// deep recursion it would make a join quadratic.
const manyDepths = 16

// nesting has the intervals of all the buckets, so that one search finds those around a code.
type nesting struct {
	intervals []nested
	// stretches divides the codes by their innermost interval.
	stretches []stretch
}

type nested struct {
	*interval
	outer int
}

// stretch lasts until the next begins. Its innermost is -1 if no interval holds it.
type stretch struct {
	from      Code
	innermost int
}

func (n *nesting) build(levels []*bucket) {
	n.intervals, n.stretches = n.intervals[:0], append(n.stretches[:0], stretch{0, -1})
	for _, level := range levels {
		for i := range level.intervals {
			n.intervals = append(n.intervals, nested{interval: &level.intervals[i]})
		}
	}
	slices.SortFunc(n.intervals, func(x, y nested) int { return cmp.Compare(x.start, y.start) })
	open := -1
	closeBefore := func(code Code) {
		for open >= 0 && n.intervals[open].end < code {
			closed := n.intervals[open]
			open, n.stretches = closed.outer, append(n.stretches, stretch{closed.end + 1, closed.outer})
		}
	}
	for i := range n.intervals {
		closeBefore(n.intervals[i].start)
		n.intervals[i].outer, open = open, i
		n.stretches = append(n.stretches, stretch{n.intervals[i].start + 1, i})
	}
	closeBefore(Never)
}

// around is that of buckets.
func (n *nesting) around(code Code, visit func(*interval) bool) (held bool, until Code) {
	next, _ := slices.BinarySearchFunc(n.stretches, code, func(s stretch, code Code) int { return cmp.Or(cmp.Compare(s.from, code), -1) })
	until = Never
	if next < len(n.stretches) {
		until = n.stretches[next].from - 1
	}
	innermost := n.stretches[next-1].innermost
	for at := innermost; at >= 0 && visit != nil && visit(n.intervals[at].interval); {
		at = n.intervals[at].outer
	}
	return innermost >= 0, until
}
