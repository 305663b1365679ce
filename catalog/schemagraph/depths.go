package schemagraph

import (
	"strconv"
	"strings"
)

// Depths has a bit for each of some depths. A root element is at 1.
type Depths uint64

// Has reports whether a depth is among them.
func (d Depths) Has(depth int) bool { return d>>uint(depth)&1 != 0 }

func (d Depths) String() string {
	var parts []string
	for depth := range 64 {
		if d.Has(depth) {
			parts = append(parts, strconv.Itoa(depth))
		}
	}
	return strings.Join(parts, ", ")
}

// Depths returns the depths of some states' nodes, if they are known and small.
func (g *Graph) Depths(states Set) (depths Depths, ok bool) {
	for _, s := range states {
		if !g.HasPaths || g.states[s].depth >= 64 {
			return 0, false
		}
		depths |= 1 << g.states[s].depth
	}
	return depths, true
}

// AtDepths returns those of some paths that have one of the depths.
func (g *Graph) AtDepths(states Set, depths Depths) Set {
	return states.where(func(s State) bool { return depths.Has(g.states[s].depth) })
}
