package schemagraph

import (
	"slices"

	"xpg/nativestore/record"
)

// Set is some states, in order. It must not be changed.
type Set []State

// Documents is the set of the documents' state.
var Documents = Set{0}

// Has reports whether a state is in the set.
func (set Set) Has(s State) bool {
	_, found := slices.BinarySearch(set, s)
	return found
}

// Without returns the states of set that are not in other.
func (set Set) Without(other Set) Set { return set.where(func(s State) bool { return !other.Has(s) }) }

func (set Set) where(keep func(State) bool) (kept Set) {
	for _, s := range set {
		if keep(s) {
			kept = append(kept, s)
		}
	}
	return kept
}

// reach marks the states that lie one or more edges from a set, up or down,
// without entering a state of avoid.
func (g *Graph) reach(from, avoid Set, down bool) []bool {
	reached, queue := make([]bool, len(g.states)), slices.Clone(from)
	for ; len(queue) > 0; queue = queue[1:] {
		next := g.states[queue[0]].parents
		if down {
			next = g.states[queue[0]].children
		}
		for _, s := range next {
			if !reached[s] {
				reached[s] = true
				if !avoid.Has(s) {
					queue = append(queue, s)
				}
			}
		}
	}
	return reached
}

// SomeUnder returns the candidates of which some nodes may have a parent, or if
// deep an ancestor, among the nodes of above.
func (g *Graph) SomeUnder(above, candidates Set, deep bool) Set {
	switch {
	case !deep:
		return candidates.where(func(s State) bool { return slices.ContainsFunc(g.states[s].parents, above.Has) })
	case g.HasPaths:
		return candidates.where(func(s State) bool {
			for s != 0 {
				s = g.states[s].parents[0]
				if above.Has(s) {
					return true
				}
			}
			return false
		})
	}
	reached := g.reach(above, nil, true)
	return candidates.where(func(s State) bool { return reached[s] })
}

// AllUnder returns the candidates of which every node has a parent, or if deep an
// ancestor, among the nodes of above: the optimizer paper's unique parent and key
// ancestor.
func (g *Graph) AllUnder(above, candidates Set, deep bool) Set {
	switch {
	case g.HasPaths || deep && above.Has(0):
		return g.SomeUnder(above, candidates, deep)
	case !deep:
		return candidates.where(func(s State) bool {
			return !slices.ContainsFunc(g.states[s].parents, func(parent State) bool { return !above.Has(parent) })
		})
	}
	around := g.reach(Documents, above, true)
	return candidates.where(func(s State) bool { return !around[s] })
}

// Children returns the states one edge below a set whose names pass a test.
func (g *Graph) Children(above Set, passes func(*record.Name) bool) (below Set) {
	for _, s := range above {
		for _, child := range g.states[s].children {
			if passes(g.Tree.Name(g.states[child].name)) {
				below = append(below, child)
			}
		}
	}
	slices.Sort(below)
	return slices.Compact(below)
}

// Above returns the states that may hold the parents, or if deep the ancestors, of
// the nodes of below.
func (g *Graph) Above(below Set, deep bool) (above Set) {
	if !deep || g.HasPaths && len(below) < len(g.states)/16 {
		for _, s := range below {
			for above = append(above, g.states[s].parents...); deep && s != 0; {
				s = g.states[s].parents[0]
				above = append(above, g.states[s].parents...)
			}
		}
		slices.Sort(above)
		return slices.Compact(above)
	}
	for s, reached := range g.reach(below, nil, false) {
		if reached {
			above = append(above, State(s))
		}
	}
	return above
}

// Intersect returns the states that are in both sets.
func (set Set) Intersect(other Set) Set { return set.where(other.Has) }
