package nativestore

import (
	"cmp"
	"math"
	"slices"
)

// relabelling moves the starts and ends in a window of codes, and keeps their order.
type relabelling struct{ from, to []Code }

func (s *relabelling) translated(func([]nodeData) []nodeData) step { return s }

func (s *relabelling) moved(code Code) Code {
	if code < s.from[0] || code > s.from[len(s.from)-1] {
		return code
	}
	at, _ := slices.BinarySearch(s.from, code)
	return s.to[at]
}

// makeRoom widens the gap after a code so that it holds some tags with room to spare.
func (d *draft) makeRoom(after, tags Code) {
	var s *relabelling
	d.editor.read(func(r *Reader) { s = r.planRelabelling(d.document, after, tags) })
	if d.editor.err != nil {
		return
	}
	if s == nil {
		d.detach()
		d.makeRoom(after, tags)
		return
	}
	d.take(s)
	first, _ := slices.BinarySearchFunc(d.pending, s.from[0], func(p plannedSplice, code Code) int { return cmp.Compare(p.through, code) })
	for i := first; i < len(d.pending); i++ {
		p := &d.pending[i]
		if p.after > s.from[len(s.from)-1] {
			break
		}
		p.after, p.through = s.moved(p.after), s.moved(p.through)
	}
}

// planRelabelling finds the narrowest window around a code that is sparse enough.
// The more tags it holds the sparser it must be, so that a large relabelling is paid
// for by many inserts. It returns nil if a stored document has outgrown its range.
func (r *Reader) planRelabelling(document, after, tags Code) *relabelling {
	info, _ := r.DocumentAt(document)
	inside := Span{info.Start + 1, info.End - 1}
	for radius := Code(256); r.err == nil; radius *= 2 {
		window := Span{max(inside.Start, after-min(after, radius)), min(inside.End, after+radius)}
		window = r.avoidLargeStarts(window, after, 4+int(radius>>14))
		from := r.tagsIn(window)
		count := Code(len(from)) + tags + 2
		if spacing := (window.End - window.Start) / (2 * count); float64(spacing) >= 4*math.Sqrt(float64(count)) {
			return spread(from, window, after, floorPowerOfTwo(spacing))
		}
		if window == inside {
			if r.tree.Indexed() {
				return nil
			}
			s := spread(from, Span{inside.Start, info.Start + 2*count*stride - 1}, after, stride)
			s.from, s.to = append(s.from, info.End), append(s.to, info.Start+2*count*stride)
			return s
		}
	}
	return nil
}

// spread spaces tags evenly from both ends of a window. What is left, at least half,
// goes to the gap after a code, since that is where inserts have been coming.
func spread(from []Code, window Span, after, spacing Code) *relabelling {
	to := make([]Code, len(from))
	for i, code := range from {
		if code <= after {
			to[i] = window.Start - 1 + Code(i+1)*spacing
		} else {
			to[i] = window.End + 1 - Code(len(from)-i)*spacing
		}
	}
	return &relabelling{from, to}
}

// openAt returns the nodes that start before a code and end at or after it, outermost first.
func (r *Reader) openAt(code Code) []Node {
	last := r.Before(code)
	if !last.Exists() {
		return nil
	}
	return slices.DeleteFunc(append(r.lineage(last), last), func(n Node) bool { return n.End() < code })
}

// avoidLargeStarts narrows a window to leave out the start of any element that goes
// on for more than some records beyond it, because those may name its start.
func (r *Reader) avoidLargeStarts(window Span, after Code, records int) Span {
	for _, n := range r.openAt(window.End + 1) {
		switch {
		case n.Start() < window.Start || !r.hasRecords(Span{window.End, n.End()}, records+1):
		case n.Start() <= after:
			window.Start = n.Start() + 1
		default:
			return Span{window.Start, n.Start() - 1}
		}
	}
	return window
}

// hasRecords reports whether at least count records begin in span.
func (r *Reader) hasRecords(span Span, count int) bool {
	found := r.directory.Seek(r.keyOf(span.Start))
	for ; found && count > 0 && codeOf(r.directory.Entry()) <= span.End; found = r.directory.Next() {
		count--
	}
	r.fail(r.directory.Err())
	return count == 0
}

// tagsIn returns the starts and ends in a window, in order.
func (r *Reader) tagsIn(window Span) (codes []Code) {
	if window.Start > window.End {
		return nil
	}
	r.eachTouching(window, func(n Node) {
		if n.Start() >= window.Start {
			codes = append(codes, n.Start())
		}
		if n.End() != n.Start() && n.End() <= window.End {
			codes = append(codes, n.End())
		}
	})
	slices.Sort(codes)
	return codes
}

// eachTouching visits, in order, the nodes and pieces that start or end in a window.
func (r *Reader) eachTouching(window Span, visit func(Node)) {
	for _, n := range r.openAt(window.Start) {
		if n.End() <= window.End {
			visit(n)
		}
	}
	r.scan(window, func(rec *record, from, to int) bool {
		for i := from; i < to; i++ {
			visit(Node{rec, i})
		}
		return true
	})
}

func (s *relabelling) applyTo(e *treeEditor) {
	window := Span{s.from[0], s.from[len(s.from)-1]}
	var records []Code
	var listed []Node
	e.read(func(r *Reader) {
		reach := window.End
		r.eachTouching(window, func(n Node) {
			if first := n.record.starts[0]; len(records) == 0 || records[len(records)-1] != first {
				records = append(records, first)
			}
			if reach = max(reach, n.End()); n.Kind() == Element || n.Kind() == Attribute {
				listed = append(listed, n)
			}
		})
		r.scan(Span{window.End, reach}, func(rec *record, _, _ int) bool {
			if slices.ContainsFunc(rec.jumps, func(jump Code) bool { return s.moved(jump) != jump }) {
				records = append(records, rec.starts[0])
			}
			return true
		})
		if document, _ := r.DocumentAt(window.End); document.End == window.End {
			document.End = s.moved(document.End)
			e.documents.Put(document.entry())
		}
	})
	e.rewriteRecords(records, func(n *nodeData) { n.start, n.end = s.moved(n.start), s.moved(n.end) })
	if e.db != nil {
		s.moveExtents(e, listed)
		known := len(e.newEntries)
		e.index(Span{s.to[0], s.to[len(s.to)-1]})
		e.staleValues += len(e.newEntries) - known
	}
}

func (s *relabelling) moveExtents(e *treeEditor, nodes []Node) {
	// All the old blocks go first, since one may have the key that another is to get.
	blocks := map[NameID][][]Region{}
	var keys []string
	for _, n := range nodes {
		taken := blocks[n.Name()]
		if last := len(taken) - 1; last >= 0 && n.Start() <= taken[last][len(taken[last])-1].Start {
			continue
		}
		if key, regions := e.extentNear(n.Name(), n.Start()); regions != nil {
			keys, blocks[n.Name()] = append(keys, key), append(taken, regions)
		}
	}
	for _, key := range keys {
		e.extents.Delete(key)
	}
	for name, taken := range blocks {
		for _, old := range taken {
			regions := make([]Region, len(old))
			for i, region := range old {
				regions[i] = Region{s.moved(region.Start), s.moved(region.End), region.Depth}
			}
			e.extents.Put(extentEntry(name, regions))
		}
	}
}
