package nativestore

import (
	"encoding/binary"
	"math"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// Reader finds and moves between the nodes of a Tree. After a failure to read, its
// methods return no node and "", so a caller must check Err before it trusts an
// answer. Attributes and namespace declarations count as an element's first
// children, in the order written; documents are not each other's siblings.
type Reader struct {
	tree      *Tree
	directory btree.Cursor
	documents btree.Cursor
	current   *record
	key       [8]byte
	err       error
	// warmth keeps the compiler from dropping the loads of warm.
	warmth uint32

	// RecordsRead counts each move to another record through the Code-Record index.
	RecordsRead int64
}

// NewReader returns a Reader of t.
func (t *Tree) NewReader() *Reader {
	return &Reader{tree: t, directory: t.records.Cursor(), documents: t.documents.Cursor()}
}

// Tree returns the tree being read.
func (r *Reader) Tree() *Tree { return r.tree }

// Err returns the first failure.
func (r *Reader) Err() error { return r.err }

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *Reader) keyOf(code Code) string {
	binary.BigEndian.PutUint64(r.key[:], uint64(code))
	return codec.Frozen(r.key[:])
}

// landed loads the record that a move of the directory found, if it found one.
func (r *Reader) landed(found bool) *record {
	if !found || r.err != nil {
		r.fail(r.directory.Err())
		return nil
	}
	return r.load(r.directory.Entry().Block)
}

func (r *Reader) load(ref *blocks.Ref) *record {
	content, err := ref.Load(r.tree.db, decodeRecord)
	if err != nil {
		r.fail(err)
		return nil
	}
	r.RecordsRead++
	r.current = content.(*record)
	return r.current
}

// recordAt returns the last record that begins at or before code.
func (r *Reader) recordAt(code Code) *record {
	if c := r.current; c != nil && c.places.first <= code && code <= c.lastStart() {
		return c
	}
	return r.landed(r.directory.SeekFloor(r.keyOf(code)))
}

// recordAfter returns the record that follows rec, if it begins at or before limit.
func (r *Reader) recordAfter(rec *record, limit Code) *record {
	found := r.directory.Seek(r.keyOf(rec.lastStart() + 1))
	return r.landed(found && codeOf(r.directory.Entry()) <= limit)
}

// Find returns the node that starts at code, if there is one.
func (r *Reader) Find(code Code) Node {
	if rec := r.recordAt(code); rec != nil {
		if i, found := rec.find(code); found && rec.cells[i].kind != piece {
			return Node{rec, i}
		}
	}
	return Node{}
}

// Node returns the node that starts at code. That there is none is a failure.
func (r *Reader) Node(code Code) Node {
	n := r.Find(code)
	if !n.Exists() {
		r.missing(code)
	}
	return n
}

// First returns the first node that starts in span.
func (r *Reader) First(span Span) Node {
	rec := r.recordAt(span.Start)
	if rec == nil {
		if rec = r.landed(r.directory.Seek(r.keyOf(span.Start))); rec == nil {
			return Node{}
		}
	}
	return r.settle(rec, rec.search(span.Start), span.End)
}

// settle returns the first node from a position on, if it starts at or before limit.
func (r *Reader) settle(rec *record, i int, limit Code) Node {
	for i == len(rec.cells) || rec.cells[i].kind == piece {
		if i < len(rec.cells) {
			i++
		} else if rec, i = r.recordAfter(rec, limit), 0; rec == nil {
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
		rec := r.recordAt(code - 1)
		if rec == nil {
			return Node{}
		}
		i := rec.search(code) - 1
		if rec.cells[i].kind != piece {
			return Node{rec, i}
		}
		code = rec.starts[i]
	}
}

// Next returns the node after n in document order, if it starts at or before limit.
// With an ancestor's End as the limit, it walks that ancestor's descendants.
func (r *Reader) Next(n Node, limit Code) Node {
	if i := n.position + 1; i < len(n.record.starts) {
		if n.record.starts[i] > limit {
			return Node{}
		}
		return Node{n.record, i}
	}
	return r.settle(n.record, n.position+1, limit)
}

// NextNamed is Next, repeated until a node has the name.
func (r *Reader) NextNamed(n Node, name NameID, limit Code) Node {
	for n = r.Next(n, limit); n.Exists(); n = r.settle(n.record, len(n.record.cells), limit) {
		rec := n.record
		for i := n.position; i < len(rec.cells); i++ {
			if rec.starts[i] > limit {
				return Node{}
			}
			if rec.cells[i].name == name {
				return Node{rec, i}
			}
		}
	}
	return Node{}
}

// Skip returns the node after n's subtree, if it starts at or before limit.
func (r *Reader) Skip(n Node, limit Code) Node {
	if i := int(n.record.cells[n.position].after); i < len(n.record.starts) {
		return r.settle(n.record, i, limit)
	}
	return r.First(Span{n.End() + 1, limit})
}

// Prev returns the node before n in document order, within its document.
func (r *Reader) Prev(n Node) Node {
	switch {
	case n.Depth() == 0:
		return Node{}
	case n.position > 0 && n.record.cells[n.position-1].kind != piece:
		return Node{n.record, n.position - 1}
	}
	return r.Before(n.Start())
}

// FirstChild returns n's first child, which may be an attribute or a declaration.
func (r *Reader) FirstChild(n Node) Node {
	switch end := int(n.record.cells[n.position].after); {
	case end > n.position+1:
		return Node{n.record, n.position + 1}
	case end < len(n.record.cells) || !n.Kind().hasChildren():
		return Node{}
	}
	return r.Next(n, n.End())
}

// FirstContent returns n's first child that is not in its start tag.
func (r *Reader) FirstContent(n Node) Node {
	child := r.FirstChild(n)
	for child.Exists() && child.InStartTag() {
		child = r.Next(child, n.End())
	}
	return child
}

// HasElements reports whether any of n's children is an element.
func (r *Reader) HasElements(n Node) bool {
	child := r.FirstChild(n)
	for child.Exists() && child.Kind() != Element {
		child = r.NextSibling(child)
	}
	return child.Exists()
}

// NextSibling returns the child of n's parent that follows n.
func (r *Reader) NextSibling(n Node) Node {
	rec, depth := n.record, n.record.depths[n.position]
	next := Node{rec, int(rec.cells[n.position].after)}
	if next.position == len(rec.depths) {
		next = r.First(Span{n.End() + 1, Everything.End})
	}
	if !next.Exists() || next.record.depths[next.position] != depth || depth == 0 {
		return Node{}
	}
	return next
}

// PrevSibling returns the child of n's parent before n, unless that is in the start tag.
func (r *Reader) PrevSibling(n Node) Node {
	previous := r.Prev(n)
	if !previous.Exists() || previous.Depth() < n.Depth() {
		return Node{}
	}
	if previous = r.AncestorAt(previous, n.Depth()); !previous.Exists() || previous.InStartTag() {
		return Node{}
	}
	return previous
}

// ChildNamed returns n's first child or attribute with the name.
func (r *Reader) ChildNamed(n Node, name NameID) Node {
	rec := n.record
	if end := int(rec.cells[n.position].after); end < len(rec.cells) {
		for i := n.position + 1; i < end; i = int(rec.cells[i].after) {
			if rec.cells[i].name == name {
				return Node{rec, i}
			}
		}
		return Node{}
	}
	child := r.FirstChild(n)
	if !child.Exists() || child.Name() == name {
		return child
	}
	return r.NextSiblingNamed(child, name)
}

// AttributeNamed is ChildNamed for an attribute: it looks no further than the start tag.
func (r *Reader) AttributeNamed(n Node, name NameID) Node {
	if rec, end := n.record, int(n.record.cells[n.position].after); end < len(rec.cells) {
		for i := n.position + 1; i < end && rec.cells[i].kind >= Attribute; i++ {
			if rec.cells[i].name == name {
				return Node{rec, i}
			}
		}
		return Node{}
	}
	for child := r.FirstChild(n); child.Exists() && child.InStartTag(); child = r.Next(child, n.End()) {
		if child.Name() == name {
			return child
		}
	}
	return Node{}
}

// NextSiblingNamed is NextSibling, repeated until a node has the name.
func (r *Reader) NextSiblingNamed(n Node, name NameID) Node {
	for depth := n.record.depths[n.position]; depth > 0; {
		rec := n.record
		for i := int(rec.cells[n.position].after); i < len(rec.cells); i = int(rec.cells[i].after) {
			if rec.depths[i] != depth {
				return Node{}
			}
			if n.position = i; rec.cells[i].name == name {
				return n
			}
		}
		if n = r.NextSibling(n); !n.Exists() || n.Name() == name {
			return n
		}
	}
	return Node{}
}

// Parent returns n's parent; a document has none.
func (r *Reader) Parent(n Node) Node {
	if parent := n.record.parents[n.position]; parent != noParent {
		return Node{n.record, int(parent)}
	}
	return r.AncestorAt(n, n.Depth()-1)
}

// AncestorAt returns n or its ancestor at a depth; that at 0 is its document. It
// reads a number of records that is logarithmic in the distance.
func (r *Reader) AncestorAt(n Node, depth int) Node {
	if depth < 0 || depth > n.Depth() {
		return Node{}
	}
	for n.Exists() && n.Depth() > depth {
		rec := n.record
		if parent := rec.parents[n.position]; parent != noParent {
			n.position = int(parent)
			continue
		}
		// An ancestor outside the record is an ancestor of its first node too.
		jump := 0
		for 2<<jump <= int(rec.depths[0])-depth {
			jump++
		}
		n = r.Node(rec.jumps[jump])
	}
	return n
}

// lineage returns n's ancestors, the document first.
func (r *Reader) lineage(n Node) []Node {
	ancestors := make([]Node, n.Depth())
	for depth := len(ancestors) - 1; depth >= 0; depth-- {
		if n = r.Parent(n); !n.Exists() {
			return nil
		}
		ancestors[depth] = n
	}
	return ancestors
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
	limit := r.extent(n).End
	for rec = r.recordAfter(rec, limit); rec != nil && len(joined) < size; rec = r.recordAfter(rec, limit) {
		if joined == nil {
			joined = append(joined, value...)
		}
		joined = append(joined, rec.textOf(0, rec.search(limit+1))...)
	}
	if joined == nil {
		return value
	}
	return codec.Frozen(joined)
}

// InOneRecord reports whether n's whole subtree lies in n's record.
func (r *Reader) InOneRecord(n Node) bool {
	return n.FitsRecord() || !r.directory.Seek(r.keyOf(n.record.lastStart()+1)) || codeOf(r.directory.Entry()) > n.End()
}

// extent is n's Span, with the pieces of a long text.
func (r *Reader) extent(n Node) Span {
	span := n.Span()
	if n.Kind() != Text {
		return span
	}
	for rec := n.record; rec.lastStart() == span.End; span.End = rec.starts[0] {
		if rec = r.recordAfter(rec, Everything.End); rec == nil || rec.cells[0].kind != piece {
			break
		}
	}
	return span
}

// scan calls visit with each record that has nodes in span, pieces included, and
// with their positions, until it returns false.
func (r *Reader) scan(span Span, visit func(rec *record, from, to int) bool) {
	rec := r.recordAt(span.Start)
	if rec == nil {
		rec = r.landed(r.directory.Seek(r.keyOf(span.Start)))
	}
	for ; rec != nil; rec = r.recordAfter(rec, span.End) {
		from, to := rec.search(span.Start), len(rec.starts)
		if rec.lastStart() > span.End {
			to = rec.search(span.End + 1)
		}
		if from < to && !visit(rec, from, to) || to < len(rec.starts) {
			return
		}
	}
}
