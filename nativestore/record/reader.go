package record

import (
	"encoding/binary"
	"iter"
	"math"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/fault"
)

// Reader finds and moves between the nodes of a Forest. After a failure to read, its
// methods return no node and "", so a caller must check Err before it trusts an
// answer. Attributes and namespace declarations count as an element's first
// children, in the order written; documents are not each other's siblings.
type Reader struct {
	forest    *Forest
	directory btree.Cursor
	documents btree.Cursor
	current   *Record
	key       [8]byte
	err       error
	// warmth keeps the compiler from dropping the loads of warm.
	warmth uint32

	// RecordsRead counts each move to another record through the Code-Record index.
	RecordsRead int64
}

// NewReader returns a Reader of f.
func NewReader(f *Forest) *Reader {
	return &Reader{forest: f, directory: f.CodeRecord.Cursor(), documents: f.Directory.Cursor()}
}

// Forest returns the forest being read.
func (r *Reader) Forest() *Forest { return r.forest }

// Err returns the first failure.
func (r *Reader) Err() error { return r.err }

// Fail stops the reader, unless err is nil or it has failed already.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *Reader) keyOf(code Code) string {
	binary.BigEndian.PutUint64(r.key[:], uint64(code))
	return codec.Frozen(r.key[:])
}

// recordAtCursor loads the record that a move of the directory found, if it found one.
func (r *Reader) recordAtCursor(found bool) *Record {
	if !found || r.err != nil {
		r.Fail(r.directory.Err())
		return nil
	}
	return r.Load(r.directory.Entry().Block)
}

// Load returns the record that a Ref points at, or nil.
func (r *Reader) Load(ref *blocks.Ref) *Record {
	content, err := ref.Load(r.forest.DB, decodeRecord)
	if err != nil {
		r.Fail(err)
		return nil
	}
	r.RecordsRead++
	r.current = content.(*Record)
	return r.current
}

// RecordAt returns the last record that begins at or before code.
func (r *Reader) RecordAt(code Code) *Record {
	if c := r.current; c != nil && c.places.first <= code && code <= c.LastStart() {
		return c
	}
	return r.recordAtCursor(r.directory.SeekFloor(r.keyOf(code)))
}

// RecordFrom returns the first record that begins at or after code, or nil.
func (r *Reader) RecordFrom(code Code) *Record {
	return r.recordAtCursor(r.directory.Seek(r.keyOf(code)))
}

// RecordStarts yields the first codes of the records that begin in span. It reads no record,
// and the loop must not use r.
func (r *Reader) RecordStarts(span Span) iter.Seq[Code] {
	return func(yield func(Code) bool) {
		for found := r.directory.Seek(r.keyOf(span.Start)); found; found = r.directory.Next() {
			if start := CodeOfEntry(r.directory.Entry()); start > span.End || !yield(start) {
				return
			}
		}
		r.Fail(r.directory.Err())
	}
}

// HasRecords reports whether at least count records begin in span.
func (r *Reader) HasRecords(span Span, count int) bool {
	for range r.RecordStarts(span) {
		if count <= 0 {
			break
		}
		count--
	}
	return count == 0
}

// recordAfter returns the record that follows rec, if it begins at or before limit.
func (r *Reader) recordAfter(rec *Record, limit Code) *Record {
	found := r.directory.Seek(r.keyOf(rec.LastStart() + 1))
	return r.recordAtCursor(found && CodeOfEntry(r.directory.Entry()) <= limit)
}

// Find returns the node that starts at code, if there is one.
func (r *Reader) Find(code Code) Node {
	if rec := r.RecordAt(code); rec != nil {
		if i, found := rec.find(code); found && rec.cells[i].kind != Piece {
			return Node{rec, i}
		}
	}
	return Node{}
}

// Node returns the node that starts at code. That there is none is a failure.
func (r *Reader) Node(code Code) Node {
	n := r.Find(code)
	if !n.Exists() {
		r.failMissing(code)
	}
	return n
}

// First returns the first node that starts in span.
func (r *Reader) First(span Span) Node {
	rec := r.RecordAt(span.Start)
	if rec == nil {
		rec = r.RecordFrom(span.Start)
		if rec == nil {
			return Node{}
		}
	}
	return r.firstFrom(rec, rec.Search(span.Start), span.End)
}

// firstFrom returns the first node from a position on, if it starts at or before limit.
func (r *Reader) firstFrom(rec *Record, i int, limit Code) Node {
	for i == len(rec.cells) || rec.cells[i].kind == Piece {
		if i < len(rec.cells) {
			i++
			continue
		}
		rec, i = r.recordAfter(rec, limit), 0
		if rec == nil {
			return Node{}
		}
	}
	if rec.starts[i] > limit {
		return Node{}
	}
	return Node{rec, i}
}

// Before returns the last node that starts before code, in any document.
func (r *Reader) Before(code Code) Node {
	for {
		rec := r.RecordAt(code - 1)
		if rec == nil {
			return Node{}
		}
		i := rec.Search(code) - 1
		if rec.cells[i].kind != Piece {
			return Node{rec, i}
		}
		code = rec.starts[i]
	}
}

// StringValue returns XPath's string value of n; that of a declaration is its URI.
// It allocates only for a value that lies in several records.
func (r *Reader) StringValue(n Node) string { return r.ValueStart(n, math.MaxInt) }

// ValueStart is StringValue, but may stop once it has size bytes, so a long text is not joined.
func (r *Reader) ValueStart(n Node, size int) string {
	rec, i := n.record, n.position
	if rec.cells[i].kind > Text {
		return rec.asideOf(i, i+1)
	}
	end := int(rec.cells[i].after)
	value := rec.textOf(i, end)
	if end < len(rec.cells) || len(value) >= size {
		return value
	}
	var joined []byte
	limit := r.SpanWithPieces(n).End
	for rec = r.recordAfter(rec, limit); rec != nil && len(joined) < size; rec = r.recordAfter(rec, limit) {
		if joined == nil {
			joined = append(joined, value...)
		}
		joined = append(joined, rec.textOf(0, rec.Search(limit+1))...)
	}
	if joined == nil {
		return value
	}
	return codec.Frozen(joined)
}

// InOneRecord reports whether n's whole subtree lies in n's record.
func (r *Reader) InOneRecord(n Node) bool {
	return n.FitsRecord() || !r.directory.Seek(r.keyOf(n.record.LastStart()+1)) || CodeOfEntry(r.directory.Entry()) > n.End()
}

// SpanWithPieces is n's Span, with the pieces of a long text.
func (r *Reader) SpanWithPieces(n Node) Span {
	span := n.Span()
	if n.Kind() != Text {
		return span
	}
	for rec := n.record; rec.LastStart() == span.End; span.End = rec.starts[0] {
		rec = r.recordAfter(rec, Everything.End)
		if rec == nil || rec.cells[0].kind != Piece {
			break
		}
	}
	return span
}

// Scan calls visit with each record that has nodes in span, pieces included, and
// with their positions, until it returns false.
func (r *Reader) Scan(span Span, visit func(rec *Record, from, to int) bool) {
	rec := r.RecordAt(span.Start)
	if rec == nil {
		rec = r.RecordFrom(span.Start)
	}
	for ; rec != nil; rec = r.recordAfter(rec, span.End) {
		from, to := rec.Search(span.Start), len(rec.starts)
		if rec.LastStart() > span.End {
			to = rec.Search(span.End + 1)
		}
		if from < to && !visit(rec, from, to) || to < len(rec.starts) {
			return
		}
	}
}

func (r *Reader) failMissing(code Code) bool {
	r.Fail(fault.Damage("no node starts at code %d", code))
	return false
}
