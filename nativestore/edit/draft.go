package edit

import (
	"cmp"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Draft is a document that is being updated.
type Draft struct {
	editor   *editor
	document record.Code
	// edits is nil once the document is apart from its column.
	edits *xmltree.Edits
	// ownsNames is set once the dictionary is a copy.
	ownsNames bool
	// pending is the splices still to make, in document order.
	pending []PlannedSplice
}

// PlannedSplice removes what follows one code up to another, and puts nodes there.
type PlannedSplice struct {
	// After is the start or end before the place, and through the last to remove, or after.
	After, Through record.Code
	Depth          int
	// Nodes have the codes that parsing gave them.
	Nodes []record.NodeData
}

// countTags counts the starts and ends of the nodes.
func (s *PlannedSplice) countTags() (tags record.Code) {
	for i := range s.Nodes {
		tags = max(tags, s.tagAt(s.Nodes[i].End))
	}
	return tags
}

// tagAt numbers a start or an end of the nodes, from 1.
func (s *PlannedSplice) tagAt(code record.Code) record.Code {
	return (code-s.Nodes[0].Start)/record.Stride + 1
}

// Company says how many other documents get an update too.
type Company uint8

// Small documents that are stored anew go in one batch, which costs less than editing each of many.
const (
	OneOfFew Company = iota
	OneOfMany
)

// NewDraft starts on the document at a code. t stays as it is, and must last as long as what comes of the draft.
func NewDraft(t *xmltree.Tree, document record.Code, company Company) (*Draft, error) {
	r := record.NewReader(&t.Forest)
	top := r.Node(document)
	if !top.Exists() {
		return nil, r.Err()
	}
	d := &Draft{editor: newEditor(t), document: document}
	switch {
	case !t.Indexed():
	case company == OneOfMany && top.Span().Size() <= int64(t.RecordBytes/64) && r.InOneRecord(top):
		d.detach()
	case t.Edits != nil:
		d.edits = &xmltree.Edits{Origin: t.Edits.Origin, Document: t.Edits.Document, Steps: slices.Clip(t.Edits.Steps)}
	default:
		info, _ := r.DocumentAt(document)
		d.edits = &xmltree.Edits{Origin: t, Document: info}
	}
	return d, cmp.Or(r.Err(), d.editor.err())
}

// Current returns the Tree so far.
func (d *Draft) Current() (*xmltree.Tree, error) { return d.editor.finish() }

// Names returns, by id, the names that the draft's nodes may have.
func (d *Draft) Names() []record.Name { return d.editor.forest.Names() }

// Restate changes the names or the spelling of some nodes, which are in order.
func (d *Draft) Restate(nodes []record.NodeData) { d.take(&xmltree.Restatement{Nodes: nodes}) }

// Trend says where more nodes are likely to come, so that room is left there.
type Trend uint8

// Inserts tend to come again at one place.
const (
	MoreAfter Trend = iota
	MoreBefore
)

// Splice makes some splices, which are in document order. An error from poll ends it.
func (d *Draft) Splice(splices []PlannedSplice, trend Trend, poll func() error) {
	// From the last to the first, so that the codes which the others name still exist.
	for d.pending = splices; len(d.pending) > 0 && d.editor.err() == nil; d.pending = d.pending[:len(d.pending)-1] {
		d.editor.fail(poll())
		d.splice(&d.pending[len(d.pending)-1], trend)
	}
}

func (d *Draft) take(s xmltree.Step) {
	d.editor.applyStep(s)
	if d.edits != nil {
		d.edits.Steps = append(d.edits.Steps, s)
	}
}

// Finish returns the updated Tree, with the edits that would store it in place.
func (d *Draft) Finish() (*xmltree.Tree, error) {
	if d.edits != nil && d.edits.Steps != nil {
		d.editor.setRevision(d.edits.Document)
	}
	tree, err := d.editor.finish()
	tree.Edits = d.edits
	return tree, err
}

// detach copies the document to a Tree of its own, where its range can grow.
func (d *Draft) detach() {
	alone := record.NewForest(nil, d.editor.forest.Dictionary, d.editor.forest.RecordBytes)
	d.editor.read(func(r *record.Reader) {
		info, _ := r.DocumentAt(d.document)
		p := packers.Get().(*record.Packer)
		defer packers.Put(p)
		p.Begin(alone.RecordBytes, blocks.InMemory(), nil)
		r.Scan(info.Span, func(rec *record.Record, from, to int) bool {
			record.Run{Record: rec, From: from, To: to}.AddTo(p)
			return true
		})
		p.Cut()
		alone = alone.Holding(p.Records(), []record.DocumentInfo{info})
	})
	failure := d.editor.err()
	d.editor, d.edits = newEditor(xmltree.New(alone)), nil
	d.editor.fail(failure)
}

// NameID adds a new name to a copy of the dictionary, since a query that only reads
// must not use up a column's names.
func (d *Draft) NameID(name record.Name) (record.NameID, error) {
	forest := &d.editor.forest
	if id, found := forest.Lookup(name); found {
		return id, nil
	}
	if !d.ownsNames {
		forest.Dictionary, d.ownsNames = forest.Dictionary.Clone(), true
		if d.editor.indexes != nil {
			d.editor.indexes.UseDictionary(forest.Dictionary)
		}
	}
	return forest.Dictionary.Intern(name)
}

// splice gives a planned splice its codes, and makes it.
func (d *Draft) splice(planned *PlannedSplice, trend Trend) {
	tags := planned.countTags()
	parent, next := d.surroundings(planned)
	if d.editor.err() == nil && next-planned.After <= tags {
		d.makeRoom(planned.After, tags)
		parent, next = d.surroundings(planned)
	}
	if d.editor.err() != nil {
		return
	}
	spacing, origin := (next-planned.After)/(tags+1), planned.After
	if planned.Through == planned.After {
		// Inserts tend to come again at one place, so this one takes little of the gap.
		const part, least, most = 64, 4, 1024
		spacing = min(max(spacing/part, least), most, spacing)
	}
	spacing = floorPowerOfTwo(spacing)
	if trend == MoreBefore {
		origin = next - (tags+1)*spacing
	}
	nodes := slices.Clone(planned.Nodes)
	for i := range nodes {
		nodes[i].Start, nodes[i].End = origin+planned.tagAt(nodes[i].Start)*spacing, origin+planned.tagAt(nodes[i].End)*spacing
	}
	d.take(&xmltree.Splice{Parent: parent, Gap: record.Span{Start: planned.After + 1, End: next - 1}, Removes: planned.Through != planned.After, Nodes: nodes})
}

// surroundings returns the start of a splice's parent, and the first start or end after it.
func (d *Draft) surroundings(planned *PlannedSplice) (parent, next record.Code) {
	d.editor.read(func(r *record.Reader) {
		before := r.Before(planned.After + 1)
		if !before.Exists() {
			return
		}
		if above := r.AncestorAt(before, planned.Depth-1); above.Exists() {
			parent, next = above.Start(), above.End()
			if sibling := r.First(record.Span{Start: planned.Through + 1, End: next}); sibling.Exists() {
				next = sibling.Start()
			}
		}
	})
	return parent, next
}

// makeRoom widens the gap after a code so that it holds some tags with room to spare.
func (d *Draft) makeRoom(after, tags record.Code) {
	var s *xmltree.Relabelling
	d.editor.read(func(r *record.Reader) { s = planRelabelling(r, d.document, after, tags) })
	if d.editor.err() != nil {
		return
	}
	if s == nil {
		d.detach()
		d.makeRoom(after, tags)
		return
	}
	d.take(s)
	first, _ := slices.BinarySearchFunc(d.pending, s.From[0], func(p PlannedSplice, code record.Code) int { return cmp.Compare(p.Through, code) })
	for i := first; i < len(d.pending); i++ {
		p := &d.pending[i]
		if p.After > s.From[len(s.From)-1] {
			break
		}
		p.After, p.Through = s.Moved(p.After), s.Moved(p.Through)
	}
}
