package record

// Node is a node of a Tree, and may be compared with ==. The zero Node is none.
// Its strings point into its record, and stay valid for as long as they are kept.
type Node struct {
	record   *Record
	position int
}

// Exists reports whether n is a node. No other method may be called if it is not.
func (n Node) Exists() bool { return n.record != nil }

// Kind returns what kind of node n is.
func (n Node) Kind() Kind { return n.record.cells[n.position].kind }

// Name returns the id of n's kind and expanded name.
func (n Node) Name() NameID { return n.record.cells[n.position].name }

// Prefix returns the prefix that an element or an attribute was written with.
func (n Node) Prefix() string { return n.record.prefix(n.position) }

// Start identifies n in its Tree, and orders it.
func (n Node) Start() Code { return n.record.starts[n.position] }

// End is at or after the start of each of n's descendants, and before all that follows.
func (n Node) End() Code { return n.record.ends[n.position] }

// Span is the codes of n and its descendants.
func (n Node) Span() Span { return Span{n.Start(), n.End()} }

// Depth is 0 for a document. An attribute is one deeper than its element.
func (n Node) Depth() int { return int(n.record.depths[n.position]) }

// InStartTag reports whether n is an attribute or a namespace declaration.
func (n Node) InStartTag() bool { return n.Kind() >= Attribute }

// IsID reports whether n is xml:id, or an attribute that the DTD declares as ID.
func (n Node) IsID() bool { return n.Has(DeclaredID) }

// IsFragment reports whether a document node holds content that is not a document.
func (n Node) IsFragment() bool { return n.Kind() == Document && n.Has(Fragment) }

// FitsRecord reports whether n's subtree surely lies in one record, and so is small.
func (n Node) FitsRecord() bool { return int(n.record.cells[n.position].after) < len(n.record.cells) }

// OnlyChild returns the child or attribute with a name of a node InOneRecord, if
// it has one. isOnly is false if it has several, unless the first is all that is wanted.
func (n Node) OnlyChild(name NameID, firstWillDo bool) (child Node, isOnly bool) {
	cells := n.record.cells
	cells = cells[:cells[n.position].after]
	for i := n.position + 1; i < len(cells); i = int(cells[i].after) {
		if cells[i].name != name {
			continue
		}
		if child.record != nil {
			return child, false
		}
		child = (Node{n.record, i})
		if firstWillDo || !cells[i].mayRepeat {
			break
		}
	}
	return child, true
}

// LeafValue is the string value of an attribute, or of a text or an element that has no element
// in it and surely lies in one record. ok is false for any other node.
func (n Node) LeafValue() (value string, ok bool) {
	rec, i := n.record, n.position
	c := &rec.cells[i]
	if c.kind == Attribute {
		return rec.asideOf(i, i+1), true
	}
	end := int(c.after)
	if c.kind > Text || end >= len(rec.cells) {
		return "", false
	}
	for j := i + 1; j < end; j++ {
		if rec.cells[j].kind == Element {
			return "", false
		}
	}
	return rec.text[c.textAt:rec.cells[end].textAt], true
}

// Has reports whether n has any of some flags.
func (n Node) Has(f Flags) bool { return n.record.flags[n.position]&f != 0 }

// Notes returns the places where n was not written in the usual way.
func (n Node) Notes() []Note { return n.record.notesOf(n.position) }

// HasSections reports whether a text has a CDATA section.
func (n Node) HasSections() bool { return n.Has(hasSections) }

// OwnValue is what n holds itself, without its children or further pieces.
func (n Node) OwnValue() string { return n.record.value(n.position) }

// IsVerbatim reports whether a text is surely written just as it is held, without a read of it.
func (n Node) IsVerbatim() bool { return n.record.isPlain && n.Notes() == nil }

// Data returns a copy of n that belongs to no record. Its notes must not be changed.
func (n Node) Data() NodeData { return n.record.node(n.position) }

// Record returns the record that holds n.
func (n Node) Record() *Record { return n.record }

// Position is n's place in its record.
func (n Node) Position() int { return n.position }

// At returns the node or the piece at a position.
func (r *Record) At(position int) Node { return Node{r, position} }

// Region returns n's code.
func (n Node) Region() Region { return Region{n.Start(), n.End(), n.record.depths[n.position]} }

// StartsOf returns the starts of some nodes.
func StartsOf(nodes []Node) []Code {
	starts := make([]Code, len(nodes))
	for i, n := range nodes {
		starts[i] = n.Start()
	}
	return starts
}
