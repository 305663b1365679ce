package schemagraph

import "slices"

// State stands for some of a column's nodes, all of one name: those on one path
// from the root or, in a column with too many paths, all with that name. State 0
// is the documents.
type State int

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

// Intersect returns the states that are in both sets.
func (set Set) Intersect(other Set) Set { return set.where(other.Has) }

func (set Set) where(keep func(State) bool) (kept Set) {
	for _, s := range set {
		if keep(s) {
			kept = append(kept, s)
		}
	}
	return kept
}
