// Package driam is the DRIAM structural join. It buckets the ancestors by depth.
// Nodes of one depth never overlap, so a descendant probes a bucket for the one
// interval that holds it, and no record is read. Neither side need be sorted; when
// one is, each probe resumes where the last ended. Buckets past a memory budget
// spill to a file. A Join belongs to one goroutine.
package driam

import (
	"math"
	"slices"

	"xpg/exec/spill"
)

// Join holds the ancestors. Add them all, and then probe.
type Join struct {
	// Budget, if it is not 0, bounds the bytes of the buckets that are being filled. A join that
	// outgrows it takes as much again for the buckets that it reads back, and for its tape's window.
	Budget int64
	Spill  *spill.File

	resident buckets
	overflow overflow
	added    int
	marks    []uint64
	numbers  []int
	// grouped and places belong to probeUnsorted.
	grouped []Region
	places  []int
	// covered is the last ancestor that AddOutermost kept.
	covered Region
}

// Reset empties the join, and keeps its memory for the next use.
func (j *Join) Reset() {
	j.resident.clear()
	j.added, j.marks, j.covered = 0, j.marks[:0], Region{}
	if j.overflow.windowBytes > 0 {
		j.overflow.clear()
	}
}

// Len counts the ancestors.
func (j *Join) Len() int { return j.added }

// Spills counts the times that the buckets have outgrown the budget.
func (j *Join) Spills() int { return len(j.overflow.parts) }

// Add adds distinct ancestors, in any order.
func (j *Join) Add(ancestors []Region) error {
	for len(ancestors) > 0 {
		room, err := j.makeRoom(ancestors[0].Start)
		if err != nil {
			return err
		}
		room = min(room, len(ancestors))
		j.resident.add(ancestors[:room], uint64(j.added))
		ancestors, j.added = ancestors[room:], j.added+room
	}
	return nil
}

// capacity is the number of ancestors that fill the budget.
func (j *Join) capacity() int { return int((j.Budget-1)/intervalBytes + 1) }

// makeRoom returns how many ancestors may be added, from one that starts at a code. It spills if that would be none.
func (j *Join) makeRoom(next Code) (int, error) {
	if j.Budget == 0 {
		return math.MaxInt, nil
	}
	// At least half of a part is new, even where the ancestors nest deeper than the budget allows.
	room := func() int { return max(j.capacity(), 2*j.overflow.carried) - j.resident.size }
	if room() <= 0 {
		if j.overflow.windowBytes == 0 {
			j.overflow.begin(j.Spill, j.Budget)
		}
		if err := j.overflow.write(&j.resident, next); err != nil {
			return 0, err
		}
	}
	return room(), nil
}

// AddOutermost is Add for a join that only asks whether a node has an ancestor. It
// leaves out those inside the one before, which keeps deep recursion linear.
func (j *Join) AddOutermost(ancestors []Region) error {
	from := 0
	for i, ancestor := range ancestors {
		if ancestor.Start < j.covered.Start || ancestor.Start > j.covered.End {
			j.covered = ancestor
			continue
		}
		if err := j.Add(ancestors[from:i]); err != nil {
			return err
		}
		from = i + 1
	}
	return j.Add(ancestors[from:])
}

// holders returns the number of each node's ancestor, until the next call. Exactly one bucket must be filled.
func (j *Join) holders(b *buckets, nodes []Region, deep bool) []int {
	j.numbers = slices.Grow(j.numbers[:0], len(nodes))[:len(nodes)]
	b.filled[0].holders(j.numbers, nodes, deep)
	return j.numbers
}

// Match sets matched[i] if nodes[i] has a parent, or if deep an ancestor, in the join.
func (j *Join) Match(nodes []Region, deep bool, matched []bool) error {
	return j.probe(nodes, func(b *buckets, some group) {
		if some.places == nil {
			j.matchIn(b, some.nodes, deep, matched[some.first:])
			return
		}
		own := make([]bool, len(some.nodes))
		j.matchIn(b, some.nodes, deep, own)
		for i, place := range some.places {
			matched[place] = matched[place] || own[i]
		}
	})
}

func (j *Join) matchIn(b *buckets, nodes []Region, deep bool, matched []bool) {
	if len(b.filled) == 1 {
		for i, number := range j.holders(b, nodes, deep) {
			matched[i] = matched[i] || number != none
		}
		return
	}
	var held bool
	var from, until Code
	for i, node := range nodes {
		if !deep {
			held = b.parentOf(node) != nil
		} else if node.Start < from || node.Start > until {
			from = node.Start
			held, until = b.around(from, nil)
		}
		if held {
			matched[i] = true
		}
	}
}

// Mark marks the parents, or if deep the ancestors, of nodes.
func (j *Join) Mark(nodes []Region, deep bool) error {
	for len(j.marks)*64 < j.added {
		j.marks = append(j.marks, 0)
	}
	// The ancestors of a marked node are marked already, so a climb can stop there.
	mark := func(found *interval) bool {
		isNew := !j.IsMarked(int(found.number))
		j.marks[found.number/64] |= 1 << (found.number % 64)
		return isNew
	}
	return j.probe(nodes, func(b *buckets, some group) {
		nodes := some.nodes
		if len(b.filled) == 1 {
			for _, number := range j.holders(b, nodes, deep) {
				if number != none {
					j.marks[uint(number)/64] |= 1 << (uint(number) % 64)
				}
			}
			return
		}
		var from, until Code
		for _, node := range nodes {
			if !deep {
				if found := b.parentOf(node); found != nil {
					mark(found)
				}
			} else if node.Start < from || node.Start > until {
				from = node.Start
				_, until = b.around(from, mark)
			}
		}
	})
}

// IsMarked reports whether Mark has marked the ancestor with a number, from 0 in
// the order of adding.
func (j *Join) IsMarked(number int) bool {
	word := uint(number) / 64
	return word < uint(len(j.marks)) && j.marks[word]>>(uint(number)%64)&1 != 0
}

// KeepMarked keeps, in place, those of the ancestors numbered from first on that are, or are not, marked.
func (j *Join) KeepMarked(ancestors []Region, first int, marked bool) []Region {
	kept := 0
	for i := range ancestors {
		ancestors[kept] = ancestors[i]
		if j.IsMarked(first+i) == marked {
			kept++
		}
	}
	return ancestors[:kept]
}

// Pairs calls visit with the number of each ancestor of each node.
func (j *Join) Pairs(nodes []Region, visit func(ancestor int, node Region)) error {
	return j.probe(nodes, func(b *buckets, some group) {
		nodes := some.nodes
		if len(b.filled) == 1 {
			for i, number := range j.holders(b, nodes, true) {
				if number != none {
					visit(number, nodes[i])
				}
			}
			return
		}
		for _, node := range nodes {
			b.around(node.Start, func(found *interval) bool {
				visit(int(found.number), node)
				return true
			})
		}
	})
}

// Inside returns the first code from code on that an ancestor may hold, or Never,
// and the last that any holds. A scan of descendants can skip all else.
func (j *Join) Inside(code Code) (first, last Code) {
	first, last = Never, j.resident.span.End
	if held, until := j.resident.prepare().around(code, nil); held {
		first = code
	} else if until != Never {
		first = until + 1
	}
	for _, part := range j.overflow.parts {
		last = max(last, part.span.End)
		if code <= part.span.End {
			first = min(first, max(code, part.span.Start))
		}
	}
	return first, last
}
