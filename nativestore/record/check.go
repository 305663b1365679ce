package record

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"xpg/nativestore/btree"
	"xpg/nativestore/fault"
)

// Census is what CheckRecords counted.
type Census struct{ Fragments int }

// CheckRecords verifies f's records against each other and against its directories.
// Only the first knownNames of the dictionary may be in use.
func CheckRecords(ctx context.Context, f *Forest, knownNames int) (Census, error) {
	c := recordCheck{forest: f, names: f.Names()[:min(knownNames, len(f.Names()))], documents: f.Directory.Cursor()}
	err := c.run(ctx)
	return Census{Fragments: c.fragments}, err
}

// recordCheck follows a tree's nodes in document order.
type recordCheck struct {
	forest    *Forest
	names     []Name
	documents btree.Cursor

	// open has the last node and its ancestors, and last the highest code passed.
	open []Node
	last Code
	// roots and topTexts count the children of the open document.
	roots, topTexts          int
	documentCount, fragments int
}

func (c *recordCheck) run(ctx context.Context) error {
	r := NewReader(c.forest)
	for rec := r.recordAtCursor(r.directory.Seek("")); rec != nil; rec = r.recordAtCursor(r.directory.Next()) {
		if key := CodeOfEntry(r.directory.Entry()); key != rec.starts[0] {
			return fault.Damage("the record that starts at code %d is filed under %d", rec.starts[0], key)
		}
		for i := range rec.cells {
			if err := c.node(Node{rec, i}); err != nil {
				return fmt.Errorf("%w, at code %d", err, rec.starts[i])
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if err := cmp.Or(r.Err(), c.closeTo(0)); err != nil {
		return err
	}
	if c.documentCount != c.forest.Documents() {
		return fault.Damage("the records hold %d documents and the directory %d", c.documentCount, c.forest.Documents())
	}
	return nil
}

func (c *recordCheck) closeTo(depth int) error {
	for ; len(c.open) > depth; c.open = c.open[:len(c.open)-1] {
		n := c.open[len(c.open)-1]
		if !n.Kind().HasChildren() {
			continue
		}
		if n.End() <= c.last {
			return fault.Damage("the node at code %d ends before its contents do", n.Start())
		}
		c.last = n.End()
		if n.Kind() == Document && n.IsFragment() != (c.roots != 1 || c.topTexts > 0) {
			return fault.Damage("the value at code %d is wrongly marked as a document or a fragment", n.Start())
		}
	}
	return nil
}

func (c *recordCheck) node(n Node) error {
	depth, kind := n.Depth(), n.Kind()
	if depth > len(c.open) || depth > 0 && !c.open[depth-1].Kind().HasChildren() || (depth == 0) != (kind == Document) {
		return fault.Damage("a node has no parent")
	}
	var sibling Node
	if depth < len(c.open) {
		sibling = c.open[depth]
	}
	if err := c.closeTo(depth); err != nil {
		return err
	}
	if n.Start() <= c.last || !kind.HasChildren() && n.End() != n.Start() {
		return fault.Damage("a node's code is out of order")
	}
	if err := cmp.Or(c.content(n), c.placement(n, sibling)); err != nil {
		return err
	}
	if n.position == 0 && !slices.Equal(n.record.jumps, jumpsTo(StartsOf(c.open))) {
		return fault.Damage("a record names the wrong ancestors")
	}
	c.open, c.last = append(c.open, n), n.Start()
	switch {
	case kind == Document:
		return c.document(n)
	case depth == 1 && kind == Element:
		c.roots++
	case depth == 1 && kind == Text:
		c.topTexts++
	}
	return nil
}

func jumpsTo(ancestors []Code) (jumps []Code) {
	for distance := 1; distance <= len(ancestors); distance *= 2 {
		jumps = append(jumps, ancestors[len(ancestors)-distance])
	}
	return jumps
}

func (c *recordCheck) content(n Node) error {
	kind, value := n.Kind(), n.record.value(n.position)
	if kind == Piece {
		kind = Text
	}
	if int(n.Name()) >= len(c.names) || c.names[n.Name()].Kind != kind {
		return fault.Damage("a node's name is not in the dictionary")
	}
	if kind == Text && value == "" {
		return fault.Damage("a text is empty")
	}
	spelled := uint32(0)
	for _, note := range n.Notes() {
		if note.Kind >= NoteLead {
			continue
		}
		if note.offset < spelled || int(note.offset+note.length) > len(value) {
			return fault.Damage("a note on spelling lies outside its value")
		}
		spelled = note.offset + note.length
	}
	return nil
}

func (c *recordCheck) placement(n, sibling Node) error {
	followsText := sibling.Exists() && sibling.Name() == TextName
	switch n.Kind() {
	case Piece:
		if !followsText || n.position > 0 {
			return fault.Damage("a piece of text carries on no text")
		}
	case Text:
		if followsText {
			return fault.Damage("two texts stand side by side")
		}
	case Attribute, Namespace:
		if n.Depth() == 1 || sibling.Exists() && (sibling.Kind() == Piece || !sibling.InStartTag()) {
			return fault.Damage("an attribute is outside a start tag")
		}
	}
	return nil
}

func (c *recordCheck) document(n Node) error {
	if !c.documents.Seek(n.Start().Key()) || readDocumentInfo(c.documents.Entry()).Span != n.Span() {
		return cmp.Or(c.documents.Err(), fault.Damage("a document is not in the directory"))
	}
	c.documentCount, c.roots, c.topTexts = c.documentCount+1, 0, 0
	if n.IsFragment() {
		c.fragments++
	}
	return nil
}
