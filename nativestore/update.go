package nativestore

import (
	"cmp"
	"math/bits"
	"slices"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
)

// Action is what an Update does at each of its targets.
type Action uint8

// The actions. The last two take elements as their targets; where one has the
// attribute already, AddAttribute fails and SetAttribute changes it.
const (
	InsertLast Action = iota
	InsertFirst
	InsertBefore
	InsertAfter
	Delete
	Replace
	SetValue
	Rename
	AddAttribute
	SetAttribute
)

// Update is a change to some nodes of a document.
type Update struct {
	Action Action
	// Content is what is inserted, or replaces a node.
	Content *Content
	// Value is for SetValue and the attribute actions.
	Value string
	// Name is for Rename and the attribute actions. A Prefix without a Space means
	// what it means at the target.
	Name xmltext.Name
	// Namespaces binds the prefixes of Content that neither it nor its new place declares.
	Namespaces map[string]string
	// IsOneOfMany says that many other documents get the update too.
	IsOneOfMany bool
	// Interrupted, if set, is polled; an error ends the update.
	Interrupted func() error
}

func (u *Update) poll() error {
	if u.Interrupted == nil {
		return nil
	}
	return u.Interrupted()
}

// Updated returns a Tree in which the document at a code has had the update at all
// its targets, which are in document order. t stays as it is, and must last as long
// as the result. Txn.ReplaceDocument stores the difference.
func (t *Tree) Updated(document Code, targets []Code, update Update) (*Tree, error) {
	if len(targets) == 0 {
		return t, nil
	}
	d, err := newDraft(t, document, update.IsOneOfMany)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(d, update, targets)
	if err != nil {
		return nil, err
	}
	if restated := p.restatement(); restated != nil {
		d.take(restated)
	}
	// From the last to the first, so that the codes which the others name still exist.
	for d.pending = p.splices; len(d.pending) > 0 && d.editor.err == nil; d.pending = d.pending[:len(d.pending)-1] {
		d.editor.fail(update.poll())
		d.splice(&d.pending[len(d.pending)-1], update.Action == InsertFirst || update.Action == InsertAfter)
	}
	return d.finish()
}

// draft is a document that is being updated.
type draft struct {
	editor   *treeEditor
	document Code
	// edits is nil once the document is apart from its column.
	edits *pendingEdits
	// ownsNames is set once the dictionary is a copy.
	ownsNames bool
	// pending is the splices still to make, in document order.
	pending []plannedSplice
}

// plannedSplice removes what follows one code up to another, and puts nodes there.
type plannedSplice struct {
	// after is the start or end before the place, and through the last to remove, or after.
	after, through Code
	depth          int
	// nodes have the codes that parsing gave them, and tags counts their starts and ends.
	nodes []nodeData
	tags  Code
}

// tagAt numbers a start or an end of the nodes, from 1.
func (s *plannedSplice) tagAt(code Code) Code { return (code-s.nodes[0].start)/stride + 1 }

func newDraft(t *Tree, document Code, isOneOfMany bool) (*draft, error) {
	r := t.NewReader()
	top := r.Node(document)
	if !top.Exists() {
		return nil, r.Err()
	}
	d := &draft{editor: t.edit(), document: document}
	switch {
	case !t.Indexed():
	case isOneOfMany && top.Span().Size() <= int64(t.recordBytes/64) && r.InOneRecord(top):
		// Small documents that are stored anew go in one batch, which costs less than editing each.
		d.detach()
	case t.edits != nil:
		d.edits = &pendingEdits{t.edits.origin, t.edits.document, slices.Clip(t.edits.steps)}
	default:
		info, _ := r.DocumentAt(document)
		d.edits = &pendingEdits{origin: t, document: info}
	}
	return d, cmp.Or(r.Err(), d.editor.err)
}

func (d *draft) take(s step) {
	s.applyTo(d.editor)
	if d.edits != nil {
		d.edits.steps = append(d.edits.steps, s)
	}
}

func (d *draft) finish() (*Tree, error) {
	if d.edits != nil && d.edits.steps != nil {
		d.editor.setRevision(d.edits.document)
	}
	tree, err := d.editor.finish()
	tree.edits = d.edits
	return tree, err
}

// detach copies the document to a Tree of its own, where its range can grow.
func (d *draft) detach() {
	alone := emptyTree(nil, d.editor.column).edit()
	d.editor.read(func(r *Reader) {
		info, _ := r.DocumentAt(d.document)
		p := packers.Get().(*packer)
		defer packers.Put(p)
		p.begin(alone.recordBytes, blocks.InMemory(), nil)
		r.scan(info.Span, func(rec *record, from, to int) bool {
			nodeRun{rec, from, to}.addTo(p)
			return true
		})
		p.cut()
		alone.replaceRecords(nil, p.directory)
		alone.documents.Put(info.entry())
	})
	alone.err = d.editor.err
	d.editor, d.edits = alone, nil
}

// nameID adds a new name to a copy of the dictionary, since a query that only reads
// must not use up a column's names.
func (d *draft) nameID(name Name) (NameID, error) {
	e := d.editor
	if id, found := e.dictionary.lookup(name); found {
		return id, nil
	}
	if !d.ownsNames {
		e.column, d.ownsNames = &column{dictionary: e.dictionary.clone(), recordBytes: e.recordBytes}, true
	}
	return e.dictionary.intern(name)
}

// splice gives a planned splice its codes, and makes it. hugsNext says that more
// nodes are likely to come before these, rather than after them.
func (d *draft) splice(planned *plannedSplice, hugsNext bool) {
	parent, next := d.surroundings(planned)
	if d.editor.err == nil && next-planned.after <= planned.tags {
		d.makeRoom(planned.after, planned.tags)
		parent, next = d.surroundings(planned)
	}
	if d.editor.err != nil {
		return
	}
	spacing, origin := (next-planned.after)/(planned.tags+1), planned.after
	if planned.through == planned.after {
		// Inserts tend to come again at one place, so this one takes little of the gap.
		const share, least, most = 64, 4, 1024
		spacing = min(max(spacing/share, least), most, spacing)
	}
	if spacing = floorPowerOfTwo(spacing); hugsNext {
		origin = next - (planned.tags+1)*spacing
	}
	nodes := slices.Clone(planned.nodes)
	for i := range nodes {
		nodes[i].start, nodes[i].end = origin+planned.tagAt(nodes[i].start)*spacing, origin+planned.tagAt(nodes[i].end)*spacing
	}
	d.take(&splice{parent: parent, gap: Span{planned.after + 1, next - 1}, removes: planned.through != planned.after, nodes: nodes})
}

func floorPowerOfTwo(n Code) Code { return 1 << (bits.Len64(uint64(n)) - 1) }

// surroundings returns the start of a splice's parent, and the first start or end after it.
func (d *draft) surroundings(planned *plannedSplice) (parent, next Code) {
	d.editor.read(func(r *Reader) {
		before := r.Before(planned.after + 1)
		if !before.Exists() {
			return
		}
		if above := r.AncestorAt(before, planned.depth-1); above.Exists() {
			parent, next = above.Start(), above.End()
			if sibling := r.First(Span{planned.through + 1, next}); sibling.Exists() {
				next = sibling.Start()
			}
		}
	})
	return parent, next
}
