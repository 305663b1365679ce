package record

// Next returns the node after n in document order, if it starts at or before limit.
// With an ancestor's End as the limit, it walks that ancestor's descendants.
func (r *Reader) Next(n Node, limit Code) Node {
	if i := n.position + 1; i < len(n.record.starts) {
		if n.record.starts[i] > limit {
			return Node{}
		}
		return Node{n.record, i}
	}
	return r.firstFrom(n.record, n.position+1, limit)
}

// NextNamed is Next, repeated until a node has the name.
func (r *Reader) NextNamed(n Node, name NameID, limit Code) Node {
	for n = r.Next(n, limit); n.Exists(); n = r.firstFrom(n.record, len(n.record.cells), limit) {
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
		return r.firstFrom(n.record, i, limit)
	}
	return r.First(Span{n.End() + 1, limit})
}

// Prev returns the node before n in document order, within its document.
func (r *Reader) Prev(n Node) Node {
	switch {
	case n.Depth() == 0:
		return Node{}
	case n.position > 0 && n.record.cells[n.position-1].kind != Piece:
		return Node{n.record, n.position - 1}
	}
	return r.Before(n.Start())
}

// FirstChild returns n's first child, which may be an attribute or a declaration.
func (r *Reader) FirstChild(n Node) Node {
	switch end := int(n.record.cells[n.position].after); {
	case end > n.position+1:
		return Node{n.record, n.position + 1}
	case end < len(n.record.cells) || !n.Kind().HasChildren():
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

// LastContent returns a node's last child, unless that is in its start tag.
func (r *Reader) LastContent(parent Node) Node {
	last := r.Before(parent.End())
	if !last.Exists() || last.Start() == parent.Start() {
		return Node{}
	}
	last = r.AncestorAt(last, parent.Depth()+1)
	if !last.Exists() || last.InStartTag() {
		return Node{}
	}
	return last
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
	previous = r.AncestorAt(previous, n.Depth())
	if !previous.Exists() || previous.InStartTag() {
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
			n.position = i
			if rec.cells[i].name == name {
				return n
			}
		}
		n = r.NextSibling(n)
		if !n.Exists() || n.Name() == name {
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

// Lineage returns n's ancestors, the document first.
func (r *Reader) Lineage(n Node) []Node {
	ancestors := make([]Node, n.Depth())
	for depth := len(ancestors) - 1; depth >= 0; depth-- {
		n = r.Parent(n)
		if !n.Exists() {
			return nil
		}
		ancestors[depth] = n
	}
	return ancestors
}

// EachTag calls start with each node and piece in span, which must hold whole subtrees, and end
// after the descendants of each element. It stops at a failure, which they may cause with Fail.
func (r *Reader) EachTag(span Span, start func(Node), end func(Code)) {
	var open []Code
	closeBefore := func(code Code) {
		for ; len(open) > 0 && open[len(open)-1] < code; open = open[:len(open)-1] {
			end(open[len(open)-1])
		}
	}
	r.Scan(span, func(rec *Record, from, to int) bool {
		for i := from; i < to; i++ {
			closeBefore(rec.starts[i])
			start(Node{rec, i})
			if rec.cells[i].kind == Element {
				open = append(open, rec.ends[i])
			}
		}
		return r.err == nil
	})
	closeBefore(Everything.End)
}
