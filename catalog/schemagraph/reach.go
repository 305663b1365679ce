package schemagraph

import (
	"slices"

	"xpg/nativestore/record"
)

// Distance says how far apart two nodes may lie, one above the other.
type Distance uint8

// The distances of a parent and of an ancestor.
const (
	OneLevel Distance = iota
	AnyLevels
)

func downward(s *state) []State { return s.children }
func upward(s *state) []State   { return s.parents }

// reach marks the states that lie one or more edges from a set, without passing through a state of avoid.
func (g *Graph) reach(from, avoid Set, edges func(*state) []State) []bool {
	reached, queue := make([]bool, len(g.states)), slices.Clone(from)
	for ; len(queue) > 0; queue = queue[1:] {
		for _, s := range edges(&g.states[queue[0]]) {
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

// SomeUnder returns the candidates of which some nodes may have a parent, or at
// AnyLevels an ancestor, among the nodes of above.
func (g *Graph) SomeUnder(above, candidates Set, distance Distance) Set {
	switch {
	case distance == OneLevel:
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
	reached := g.reach(above, nil, downward)
	return candidates.where(func(s State) bool { return reached[s] })
}

// AllUnder returns the candidates of which every node has a parent, or at AnyLevels an
// ancestor, among the nodes of above: the optimizer paper's unique parent and key
// ancestor.
func (g *Graph) AllUnder(above, candidates Set, distance Distance) Set {
	switch {
	case g.HasPaths || distance == AnyLevels && above.Has(0):
		return g.SomeUnder(above, candidates, distance)
	case distance == OneLevel:
		return candidates.where(func(s State) bool {
			return !slices.ContainsFunc(g.states[s].parents, func(parent State) bool { return !above.Has(parent) })
		})
	}
	around := g.reach(Documents, above, downward)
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

// Above returns the states that may hold the parents, or at AnyLevels the ancestors, of
// the nodes of below.
func (g *Graph) Above(below Set, distance Distance) (above Set) {
	if distance == OneLevel || g.HasPaths && len(below) < len(g.states)/16 {
		for _, s := range below {
			above = append(above, g.states[s].parents...)
			for distance == AnyLevels && s != 0 {
				s = g.states[s].parents[0]
				above = append(above, g.states[s].parents...)
			}
		}
		slices.Sort(above)
		return slices.Compact(above)
	}
	for s, reached := range g.reach(below, nil, upward) {
		if reached {
			above = append(above, State(s))
		}
	}
	return above
}
