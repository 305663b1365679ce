package driam

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
)

const intervalBytes = 24

// buckets is as many ancestors as the budget allows.
type buckets struct {
	byDepth []*bucket
	// filled has the buckets in use; the deepest is first once isReady is set.
	filled  []*bucket
	size    int
	span    record.Span
	isReady bool
	nesting nesting
}

func (b *buckets) clear() {
	for _, full := range b.filled {
		*full = bucket{depth: full.depth, intervals: full.intervals[:0]}
	}
	b.filled, b.size, b.span, b.isReady = b.filled[:0], 0, record.Span{}, false
}

// keepBeyond empties prepared buckets, but for the ancestors that reach past a code, before
// which all start. span then begins with the next to be added.
func (b *buckets) keepBeyond(code Code) {
	levels, end := slices.Clone(b.filled), b.span.End
	last := make([]interval, len(levels))
	for i, level := range levels {
		last[i] = level.intervals[len(level.intervals)-1]
	}
	b.clear()
	for i, level := range levels {
		if last[i].end > code {
			into := b.at(level.depth)
			into.intervals = append(into.intervals, last[i])
			b.size, b.span = b.size+1, record.Span{Start: Never, End: end}
		}
	}
}

// add takes ancestors that are numbered from number on.
func (b *buckets) add(ancestors []Region, number uint64) {
	if b.size == 0 {
		b.span.Start = Never
	}
	b.size += len(ancestors)
	for len(ancestors) > 0 {
		into, all, taken := b.at(ancestors[0].Depth), b.span, 0
		list := into.intervals
		for ; taken < len(ancestors) && ancestors[taken].Depth == into.depth; taken++ {
			ancestor := &ancestors[taken]
			if len(list) > 0 && list[len(list)-1].start > ancestor.Start {
				into.unsorted = true
			}
			list = append(list, interval{ancestor.Start, ancestor.End, number + uint64(taken)})
			all.Start, all.End = min(all.Start, ancestor.Start), max(all.End, ancestor.End)
		}
		into.intervals, b.span, ancestors, number = list, all, ancestors[taken:], number+uint64(taken)
	}
}

// at returns the bucket of a depth, which is about to be filled.
func (b *buckets) at(depth uint16) *bucket {
	for int(depth) >= len(b.byDepth) {
		b.byDepth = append(b.byDepth, &bucket{depth: uint16(len(b.byDepth))})
	}
	into := b.byDepth[depth]
	if len(into.intervals) == 0 {
		b.filled = append(b.filled, into)
	}
	return into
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
	b.at = low
	if low == len(list) {
		return nil
	}
	return &list[low]
}

// none is the number of a holder that there is not.
const none = -1

// holders puts in numbers that of each node's parent or, if deep, its ancestor. It is
// the whole probe where the ancestors have one depth, as they mostly do.
func (b *bucket) holders(numbers []int, nodes []Region, deep bool) {
	list, at := b.intervals, b.at
	for i := range nodes {
		code := nodes[i].Start
		if at+1 < len(list) && code <= list[at+1].end && (at == 0 || list[at-1].end < code) {
			if list[at].end < code {
				at++
			}
		} else {
			b.at = at
			b.search(code)
			at = b.at
		}
		number := none
		if at < len(list) && list[at].start < code && (deep || nodes[i].Depth == b.depth+1) {
			number = int(list[at].number)
		}
		numbers[i] = number
	}
	b.at = at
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
			held, until = true, min(until, found.end)
			if visit == nil || !visit(found) {
				return true, until
			}
		}
	}
	return held, until
}
