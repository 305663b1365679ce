package record

import "xpg/nativestore/blocks"

// A scan over a large column waits for memory far more than it computes. So nodes are
// found in groups, a stage at a time: the loads of one stage do not depend on each
// other, and the processor overlaps their misses.
const resolveGroup = 64

// Nodes appends the nodes with some regions, and is fastest if they are in document order. It also
// brings the beginning of each node's subtree into the processor's cache.
func (r *Reader) Nodes(dst []Node, regions []Region) []Node {
	const tooFewToOverlap = 3
	if len(regions) <= tooFewToOverlap {
		for _, region := range regions {
			dst = append(dst, r.Node(region.Start))
			if r.err != nil {
				return nil
			}
		}
		return dst
	}
	walk := directoryWalk{reader: r}
	for len(regions) > 0 {
		group, first := regions[:min(len(regions), resolveGroup)], len(dst)
		regions, dst = regions[len(group):], append(dst, make([]Node, len(group))...)
		if !walk.findRecords(dst[first:], group) || !r.findPositions(dst[first:], group) {
			return nil
		}
		r.warm(dst[first:])
	}
	return dst
}

// directoryWalk moves forward through the Code-Record index, by its keys alone.
type directoryWalk struct {
	reader *Reader
	// ref is the record that has the codes before limit. The cursor is on the next one.
	ref   *blocks.Ref
	limit Code
	// last is the code that was last sought.
	last Code
}

func (w *directoryWalk) step() {
	directory := &w.reader.directory
	w.ref, w.limit = directory.Entry().Block, Everything.End
	if directory.Next() {
		w.limit = CodeOfEntry(directory.Entry())
	}
}

func (w *directoryWalk) findRecords(nodes []Node, regions []Region) bool {
	const nearby = 4
	r := w.reader
	var refs [resolveGroup]*blocks.Ref
	for i, region := range regions {
		if region.Start < w.last {
			w.ref, w.limit = nil, 0
		}
		w.last = region.Start
		for steps := 0; region.Start >= w.limit; steps++ {
			if (w.ref == nil || steps == nearby) && !r.directory.SeekFloor(r.keyOf(region.Start)) {
				r.Fail(r.directory.Err())
				return r.failMissing(region.Start)
			}
			w.step()
		}
		refs[i] = w.ref
	}
	r.Fail(r.directory.Err())
	for i := 0; i < len(nodes) && r.err == nil; i++ {
		if i == 0 || refs[i] != refs[i-1] {
			r.Load(refs[i])
		}
		nodes[i].record = r.current
	}
	return r.err == nil
}

func (r *Reader) findPositions(nodes []Node, regions []Region) bool {
	// The records' headers are read first, and then their places.
	for _, n := range nodes {
		r.warmth += uint32(len(n.record.places.words) + len(n.record.cells) + len(n.record.aside))
	}
	for i := range nodes {
		var found bool
		if nodes[i].position, found = nodes[i].record.find(regions[i].Start); !found {
			return r.failMissing(regions[i].Start)
		}
	}
	return true
}

// warm reads the first cells and the first values that a walk from the nodes will need.
func (r *Reader) warm(nodes []Node) {
	const ahead, perLine = 16, 4
	var sum uint32
	for _, n := range nodes {
		sum += n.record.cells[n.position].textAt
	}
	for _, n := range nodes {
		rec, i := n.record, n.position
		c := &rec.cells[i]
		end := min(int(c.after), i+ahead)
		if !n.FitsRecord() {
			sum += uint32(rec.ends[i])
		}
		for j := end; j > i; j -= perLine {
			sum += rec.bound(j).textAt
		}
		if at := int(c.textAt); at < len(rec.text) {
			sum += uint32(rec.text[at]) + uint32(rec.text[min(at+48, len(rec.text)-1)])
		}
		if at := int(c.asideAt); at < len(rec.aside) {
			sum += uint32(rec.aside[at])
		}
	}
	r.warmth = sum
}

// Regions appends the regions of the nodes in span whose names are wanted, from the
// first record that has any node there. It returns the code to go on from.
func (r *Reader) Regions(dst []Region, span Span, wanted []bool) (_ []Region, next Code) {
	next = span.End + 1
	r.Scan(span, func(rec *Record, from, to int) bool {
		for i := from; i < to; i++ {
			if name := int(rec.cells[i].name); name < len(wanted) && wanted[name] {
				dst = append(dst, Region{rec.starts[i], rec.ends[i], rec.depths[i]})
			}
		}
		next = rec.starts[to-1] + 1
		return false
	})
	return dst, next
}
