package walk

// sequence is a list of nodes in the order that positions count them.
type sequence struct {
	nodes    []Node
	reversed bool
	// holes are the indexes, descending, of nodes that a reversed sequence leaves out.
	holes []int
	// offset is where nodes begins in a listing.
	offset int
}

func (v *sequence) size() int { return len(v.nodes) - len(v.holes) }

// at returns the node at a position, which counts from 1.
func (v *sequence) at(position int) Node {
	if !v.reversed {
		return v.nodes[position-1]
	}
	i := len(v.nodes) - position
	for _, hole := range v.holes {
		if hole < i {
			break
		}
		i--
	}
	return v.nodes[i]
}
