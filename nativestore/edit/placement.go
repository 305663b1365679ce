package edit

import (
	"slices"
	"sync"

	"xpg/nativestore/btree"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// packers spare each repacking the growth of its buffers.
var packers = sync.Pool{New: func() any { return new(record.Packer) }}

// repack makes records of runs that follow each other in document order.
// ancestors are those of the first node.
func (e *editor) repack(ancestors []record.Code, runs ...record.Run) []btree.Entry {
	total := 0
	for _, run := range runs {
		total += run.Size()
	}
	p := packers.Get().(*record.Packer)
	defer packers.Put(p)
	p.BeginEven(e.forest.RecordBytes, total, ancestors)
	for _, run := range runs {
		run.AddTo(p)
	}
	p.Cut()
	return p.Records()
}

// repackStored is repack for runs that begin with a node that r can read.
func (e *editor) repackStored(r *record.Reader, runs ...record.Run) []btree.Entry {
	for len(runs) > 0 && runs[0].From == runs[0].To {
		runs = runs[1:]
	}
	if len(runs) == 0 {
		return nil
	}
	ancestors := r.Lineage(runs[0].Record.At(runs[0].From))
	if r.Err() != nil {
		return nil
	}
	return e.repack(record.StartsOf(ancestors), runs...)
}

// place is OrientStore+'s Algorithm 1. New nodes go into the record that has their
// neighbours on both sides, which splits if it overflows; else into the fuller of
// the neighbouring records that has room; else into their parent's, which splits.
// A record is a run in document order, so where the parent's is not the one before
// them they get a proxy record of their own. It returns the records to drop, and those to add.
func (e *editor) place(r *record.Reader, added *xmltree.Addition) (old []record.Code, packed []btree.Entry) {
	start := record.CodeOfKey(added.Records[0].Key)
	left, small := r.RecordAt(start), onlyRecord(r, added)
	if left != nil && left.LastStart() > start {
		before, after := record.Run{Record: left, From: 0, To: left.Search(start)}, record.Run{Record: left, From: left.Search(start), To: left.Len()}
		if small != nil {
			return []record.Code{left.FirstStart()}, e.repackStored(r, before, record.Whole(small), after)
		}
		return []record.Code{left.FirstStart()}, append(append(e.repackStored(r, before), added.Records...), e.repackStored(r, after)...)
	}
	if small == nil {
		return nil, added.Records
	}
	right := r.RecordFrom(start)
	hasRoom := func(neighbour *record.Record) bool {
		return neighbour != nil && neighbour.Size()+small.Size() <= e.forest.RecordBytes
	}
	switch {
	case hasRoom(left) && (!hasRoom(right) || left.Size() >= right.Size()):
		return []record.Code{left.FirstStart()}, e.repackStored(r, record.Whole(left), record.Whole(small))
	case hasRoom(right):
		return []record.Code{right.FirstStart()}, e.repack(added.Ancestors, record.Whole(small), record.Whole(right))
	case len(added.Ancestors) > 0 && left != nil && left.FirstStart() <= added.Ancestors[len(added.Ancestors)-1]:
		return []record.Code{left.FirstStart()}, e.repackStored(r, record.Whole(left), record.Whole(small))
	}
	return nil, added.Records
}

// swapInRecord puts new nodes in the place of those in span with one repacking, if
// one record has nodes on both sides.
func (e *editor) swapInRecord(span record.Span, added *xmltree.Addition) (done bool) {
	var old []record.Code
	var packed []btree.Entry
	e.read(func(r *record.Reader) {
		if rec, small := r.RecordAt(span.Start-1), onlyRecord(r, added); rec != nil && small != nil && rec.LastStart() > span.End {
			before, after := record.Run{Record: rec, From: 0, To: rec.Search(span.Start)}, record.Run{Record: rec, From: rec.Search(span.End + 1), To: rec.Len()}
			old, packed = []record.Code{rec.FirstStart()}, e.repackStored(r, before, record.Whole(small), after)
		}
	})
	e.replaceRecords(old, packed)
	return old != nil
}

// onlyRecord returns nil if the addition has several.
func onlyRecord(r *record.Reader, added *xmltree.Addition) *record.Record {
	if len(added.Records) != 1 {
		return nil
	}
	return r.Load(added.Records[0].Block)
}

// cutOut returns the records to drop and to add so that no node starts in span.
// A small remainder joins the record before it.
func (e *editor) cutOut(r *record.Reader, span record.Span) (old []record.Code, packed []btree.Entry) {
	first, last := r.First(span), r.RecordAt(span.End)
	if !first.Exists() || last == nil {
		return nil, nil
	}
	old = slices.Collect(r.RecordStarts(record.Span{Start: first.Record().FirstStart(), End: span.End}))
	before, after := record.Run{Record: first.Record(), From: 0, To: first.Position()}, record.Run{Record: last, From: last.Search(span.End + 1), To: last.Len()}
	if kept := before.Size() + after.Size(); kept > 0 && kept < e.forest.RecordBytes/4 {
		if left := r.RecordAt(first.Record().FirstStart() - 1); left != nil && left.Size()+kept <= e.forest.RecordBytes {
			return append(old, left.FirstStart()), e.repackStored(r, record.Whole(left), before, after)
		}
	}
	return old, e.repackStored(r, before, after)
}

// rewriteRecords passes the nodes of some records, and their ancestors, through change.
func (e *editor) rewriteRecords(starts []record.Code, change func(*record.NodeData)) {
	slices.Sort(starts)
	starts = slices.Compact(starts)
	p := packers.Get().(*record.Packer)
	defer packers.Put(p)
	var packed []btree.Entry
	e.read(func(r *record.Reader) {
		for _, start := range starts {
			rec := r.RecordAt(start)
			if rec == nil {
				return
			}
			var ancestors []record.Code
			for _, ancestor := range r.Lineage(rec.At(0)) {
				n := ancestor.Data()
				change(&n)
				ancestors = append(ancestors, n.Start)
			}
			if r.Err() != nil {
				return
			}
			p.BeginEven(e.forest.RecordBytes, rec.Size(), ancestors)
			for i := range rec.Len() {
				n := rec.At(i).Data()
				change(&n)
				p.Add(&n)
			}
			p.Cut()
			packed = append(packed, p.Records()...)
		}
	})
	e.replaceRecords(starts, packed)
}
