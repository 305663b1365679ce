package edit

import (
	"math"
	"math/bits"
	"slices"

	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// planRelabelling finds the narrowest stretch around a code that is sparse enough.
// The more tags it holds the sparser it must be, so that a large relabelling is paid
// for by many inserts. It returns nil if a stored document has outgrown its range.
func planRelabelling(r *record.Reader, document, after, tags record.Code) *xmltree.Relabelling {
	info, _ := r.DocumentAt(document)
	inside := record.Span{Start: info.Start + 1, End: info.End - 1}
	for radius := record.Code(256); r.Err() == nil; radius *= 2 {
		stretch := record.Span{Start: max(inside.Start, after-min(after, radius)), End: min(inside.End, after+radius)}
		stretch = avoidLargeStarts(r, stretch, after, 4+int(radius>>14))
		from := tagsIn(r, stretch)
		count := record.Code(len(from)) + tags + 2
		if spacing := (stretch.End - stretch.Start) / (2 * count); float64(spacing) >= 4*math.Sqrt(float64(count)) {
			return spread(from, stretch, after, floorPowerOfTwo(spacing))
		}
		if stretch == inside {
			if r.Forest().DB != nil {
				return nil
			}
			s := spread(from, record.Span{Start: inside.Start, End: info.Start + 2*count*record.Stride - 1}, after, record.Stride)
			s.From, s.To = append(s.From, info.End), append(s.To, info.Start+2*count*record.Stride)
			return s
		}
	}
	return nil
}

// spread spaces tags evenly from both ends of a stretch. What is left, at least half,
// goes to the gap after a code, since that is where inserts have been coming.
func spread(from []record.Code, stretch record.Span, after, spacing record.Code) *xmltree.Relabelling {
	to := make([]record.Code, len(from))
	for i, code := range from {
		if code <= after {
			to[i] = stretch.Start - 1 + record.Code(i+1)*spacing
		} else {
			to[i] = stretch.End + 1 - record.Code(len(from)-i)*spacing
		}
	}
	return &xmltree.Relabelling{From: from, To: to}
}

// openAt returns the nodes that start before a code and end at or after it, outermost first.
func openAt(r *record.Reader, code record.Code) []record.Node {
	last := r.Before(code)
	if !last.Exists() {
		return nil
	}
	return slices.DeleteFunc(append(r.Lineage(last), last), func(n record.Node) bool { return n.End() < code })
}

// avoidLargeStarts narrows a stretch to leave out the start of any element that goes
// on for more than some records beyond it, because those may name its start.
func avoidLargeStarts(r *record.Reader, stretch record.Span, after record.Code, records int) record.Span {
	for _, n := range openAt(r, stretch.End+1) {
		switch {
		case n.Start() < stretch.Start || !r.HasRecords(record.Span{Start: stretch.End, End: n.End()}, records+1):
		case n.Start() <= after:
			stretch.Start = n.Start() + 1
		default:
			return record.Span{Start: stretch.Start, End: n.Start() - 1}
		}
	}
	return stretch
}

// tagsIn returns the starts and ends in a stretch, in order.
func tagsIn(r *record.Reader, stretch record.Span) (codes []record.Code) {
	if stretch.Start > stretch.End {
		return nil
	}
	eachTouching(r, stretch, func(n record.Node) {
		if n.Start() >= stretch.Start {
			codes = append(codes, n.Start())
		}
		if n.End() != n.Start() && n.End() <= stretch.End {
			codes = append(codes, n.End())
		}
	})
	slices.Sort(codes)
	return codes
}

// eachTouching visits, in order, the nodes and pieces that start or end in a stretch.
func eachTouching(r *record.Reader, stretch record.Span, visit func(record.Node)) {
	for _, n := range openAt(r, stretch.Start) {
		if n.End() <= stretch.End {
			visit(n)
		}
	}
	r.Scan(stretch, func(rec *record.Record, from, to int) bool {
		for i := from; i < to; i++ {
			visit(rec.At(i))
		}
		return true
	})
}

func floorPowerOfTwo(n record.Code) record.Code { return 1 << (bits.Len64(uint64(n)) - 1) }
