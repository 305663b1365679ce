package walk

import "sort"

// sequence is a list of nodes in the order that positions count them.
type sequence struct {
	nodes    []Node
	reversed bool
	// holes are the indexes, ascending, of nodes that it leaves out.
	holes []int
	// offset is where nodes begins in a listing.
	offset int
}

func (v *sequence) size() int { return len(v.nodes) - len(v.holes) }

// at returns the node at a position, which counts from 1.
func (v *sequence) at(position int) Node {
	before := position - 1
	if v.reversed {
		before = v.size() - position
	}
	if len(v.holes) == 0 {
		return v.nodes[before]
	}
	return v.nodes[before+sort.Search(len(v.holes), func(i int) bool { return v.holes[i]-i > before })]
}
