package schemagraph

import (
	"math"

	"xpg/nativestore/record"
)

// PathsOf returns the paths by which extents know the nodes of some states from the others with
// their names. It returns nil if there are no others, or the graph has no path ids.
func (g *Graph) PathsOf(states Set) (paths record.PathSet) {
	named := 0
	for _, name := range g.NamesOf(states) {
		named += len(g.byName[name])
	}
	if !g.HasPathIDs || named == len(states) {
		return nil
	}
	// It has a place for every path, so that a test of one takes no branch that cannot be foreseen.
	paths = make(record.PathSet, g.lastPath/64+1)
	for _, s := range states {
		paths.Add(g.states[s].path)
	}
	return paths
}

// LeastDepth returns a depth that no node of some states lies above. A root element is at 1.
func (g *Graph) LeastDepth(states Set) uint16 {
	if !g.HasPaths {
		return 1
	}
	least := math.MaxUint16
	for _, s := range states {
		least = min(least, g.states[s].depth)
	}
	return uint16(least)
}

// MayNest reports whether a node of some states may lie in another.
func (g *Graph) MayNest(states Set) bool { return g.SomeUnder(states, states, AnyLevels) != nil }

// Where returns those of some states whose names pass a test.
func (g *Graph) Where(states Set, passes func(*record.Name) bool) Set {
	return states.where(func(s State) bool { return passes(g.Tree.Name(g.states[s].name)) })
}

// AreMostlyLeaves reports whether at least half of the nodes of some states surely have no element in them.
func (g *Graph) AreMostlyLeaves(states Set) bool {
	var inner int64
	for _, s := range states {
		var children int64
		for _, child := range g.states[s].children {
			if g.Tree.Name(g.states[child].name).Kind == record.Element {
				children += g.states[child].count
			}
		}
		inner += min(children, g.states[s].count)
	}
	return 2*inner <= g.Count(states)
}
