// Package driam is the DRIAM structural join. It buckets the ancestors by depth.
// Nodes of one depth never overlap, so a descendant probes a bucket for the one
// interval that holds it, and no record is read. Neither side need be sorted; when
// one is, each probe resumes where the last ended. Buckets past a memory budget
// spill to a file. A Join belongs to one goroutine.
package driam

import (
	"cmp"
	"math"
	"slices"

	"xpg/nativestore"
)

type (
	// Region is a node's code.
	Region = nativestore.Region
	// Code is a place in document order.
	Code = nativestore.Code
)

// Never is after every code.
const Never Code = math.MaxUint64

// Join holds the ancestors. Add them all, and then probe.
type Join struct {
	// Budget bounds the bytes of buckets in memory, if it is not 0.
	Budget  int64
	TempDir string

	resident buckets
	spill    spill
	added    int
	marks    []uint64
	// covered is the last ancestor that AddOutermost kept.
	covered Region
}

// interval is an ancestor, with its number in the order of adding.
type interval struct {
	start, end Code
	number     uint64
}

const intervalBytes = 24

// bucket has ancestors of one depth.
type bucket struct {
	depth     uint16
	intervals []interval
	unsorted  bool
	// at is where the last probe ended.
	at int
}

// buckets is as many ancestors as the budget allows.
type buckets struct {
	byDepth []*bucket
	// filled has the buckets in use; the deepest is first once isReady is set.
	filled  []*bucket
	size    int
	span    nativestore.Span
	isReady bool
	nesting nesting
}

// Reset empties the join, and keeps its memory for the next use.
func (j *Join) Reset() error {
	j.resident.clear()
	j.added, j.marks, j.covered = 0, j.marks[:0], Region{}
	return j.spill.close()
}

// Len counts the ancestors.
func (j *Join) Len() int { return j.added }

// Spills counts the times that the buckets have gone to disk.
func (j *Join) Spills() int { return len(j.spill.parts) }

func (b *buckets) clear() {
	for _, full := range b.filled {
		*full = bucket{depth: full.depth, intervals: full.intervals[:0]}
	}
	b.filled, b.size, b.span, b.isReady = b.filled[:0], 0, nativestore.Span{}, false
}

func (b *buckets) add(ancestor Region, number uint64) {
	for int(ancestor.Depth) >= len(b.byDepth) {
		b.byDepth = append(b.byDepth, &bucket{depth: uint16(len(b.byDepth))})
	}
	into := b.byDepth[ancestor.Depth]
	if count := len(into.intervals); count == 0 {
		b.filled = append(b.filled, into)
	} else if into.intervals[count-1].start > ancestor.Start {
		into.unsorted = true
	}
	into.intervals = append(into.intervals, interval{ancestor.Start, ancestor.End, number})
	if b.size++; b.size == 1 || ancestor.Start < b.span.Start {
		b.span.Start = ancestor.Start
	}
	b.span.End = max(b.span.End, ancestor.End)
}

func (b *buckets) prepare() *buckets {
	if !b.isReady {
		b.isReady, b.nesting.stretches = true, b.nesting.stretches[:0]
		slices.SortFunc(b.filled, func(x, y *bucket) int { return cmp.Compare(y.depth, x.depth) })
		for _, full := range b.filled {
			if full.unsorted {
				slices.SortFunc(full.intervals, func(x, y interval) int { return cmp.Compare(x.start, y.start) })
			}
		}
	}
	return b
}

// Add adds distinct ancestors, in any order.
func (j *Join) Add(ancestors []Region) error {
	for _, ancestor := range ancestors {
		if j.Budget > 0 && int64(j.resident.size)*intervalBytes >= j.Budget {
			if err := j.spill.write(&j.resident, j.TempDir); err != nil {
				return err
			}
		}
		j.resident.add(ancestor, uint64(j.added))
		j.added++
	}
	return nil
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

// seek returns the first interval that ends at or after code, or nil.
func (b *bucket) seek(code Code) *interval {
	// Sorted probes mostly end where the last one did, or one further.
	if list, at := b.intervals, b.at; at+1 < len(list) {
		if here := &list[at]; here.start <= code && code <= here.end {
			return here
		} else if here.end < code && code <= list[at+1].end {
			b.at++
			return &list[at+1]
		}
	}
	return b.search(code)
}

func (b *bucket) search(code Code) *interval {
	list, low, high := b.intervals, 0, b.at
	if b.at == 0 || list[b.at-1].end < code {
		low = b.at
		for step := 1; high < len(list) && list[high].end < code; step *= 2 {
			low, high = high+1, high+step
		}
		high = min(high, len(list))
	}
	for low < high {
		if middle := (low + high) / 2; list[middle].end < code {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if b.at = low; low == len(list) {
		return nil
	}
	return &list[low]
}

func (b *buckets) parentOf(node Region) *interval {
	if depth := int(node.Depth) - 1; depth >= 0 && depth < len(b.byDepth) {
		if found := b.byDepth[depth].seek(node.Start); found != nil && found.start < node.Start {
			return found
		}
	}
	return nil
}

// around calls visit with the intervals that hold code, the deepest first, until it
// returns false. It returns whether there is any, and up to which code the intervals
// seen give the same answer.
func (b *buckets) around(code Code, visit func(*interval) bool) (held bool, until Code) {
	if len(b.filled) > manyDepths {
		if len(b.nesting.stretches) == 0 {
			b.nesting.build(b.filled)
		}
		return b.nesting.around(code, visit)
	}
	until = Never
	for _, level := range b.filled {
		switch found := level.seek(code); {
		case found == nil:
		case found.start >= code:
			until = min(until, found.start)
		default:
			if held, until = true, min(until, found.end); visit == nil || !visit(found) {
				return true, until
			}
		}
	}
	return held, until
}

// Match sets matched[i] if nodes[i] has a parent, or if deep an ancestor, in the join.
func (j *Join) Match(nodes []Region, deep bool, matched []bool) error {
	return j.probe(nodes, func(b *buckets) {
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
	})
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
	return j.probe(nodes, func(b *buckets) {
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
	return number/64 < len(j.marks) && j.marks[number/64]>>(number%64)&1 != 0
}

// Pairs calls visit with the number of each ancestor of each node.
func (j *Join) Pairs(nodes []Region, visit func(ancestor int, node Region)) error {
	return j.probe(nodes, func(b *buckets) {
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
	for _, part := range j.spill.parts {
		if last = max(last, part.span.End); code <= part.span.End {
			first = min(first, max(code, part.span.Start))
		}
	}
	return first, last
}

// Outside returns the first code from code on that no ancestor in memory is known to hold.
func (j *Join) Outside(code Code) Code {
	j.resident.prepare().around(code, func(found *interval) bool {
		code = max(code, found.end+1)
		return false
	})
	return code
}

// probe runs use on each set of buckets that may hold one of the nodes.
func (j *Join) probe(nodes []Region, use func(*buckets)) error {
	use(j.resident.prepare())
	for i, part := range j.spill.parts {
		if slices.ContainsFunc(nodes, func(n Region) bool { return part.span.Start < n.Start && n.Start <= part.span.End }) {
			loaded, err := j.spill.read(i)
			if err != nil {
				return err
			}
			use(loaded.prepare())
		}
	}
	return nil
}
