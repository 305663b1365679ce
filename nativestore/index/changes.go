package index

import (
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Add enters documents whose records are in place.
func (e *Editor) Add(added *Addition) {
	e.storeDictionary()
	e.fragments += added.fragments
	e.extents.Add(added.extents)
	for _, run := range added.values {
		e.addRun(run)
	}
	e.recount(added.census, counted)
}

// NoteOwners follows the adding of so many documents, of which the first starts at a code.
func (e *Editor) NoteOwners(r *record.Reader, first record.Code, count int) {
	const neighbours = 2
	e.isInRowOrder = e.isInRowOrder && r.OwnersAscend(first-1, count+neighbours)
}

// list enters the subtrees in span in the extents and the summary.
func (e *Editor) list(r *record.Reader, span record.Span) {
	first := r.First(span)
	if !first.Exists() {
		return
	}
	census, extents := newPathCounter(&e.dictionary.Paths, r.Lineage(first)), e.Extents.NewBuilder(blocks.InMemory())
	if r.Err() != nil {
		return
	}
	r.EachTag(span, func(n record.Node) { extents.Add(n, census.count(n)) }, extents.Close)
	if r.Err() == nil {
		e.Add(&Addition{extents: extents.Finish(), census: census})
	}
}

// unlist takes what Survey found out of the extents and the summary.
func (e *Editor) unlist(gone *Removal) {
	if gone.census == nil {
		return
	}
	for name := range gone.names {
		e.extents.Remove(name, gone.span)
	}
	e.recount(gone.census, discounted)
}

// Removal is what a run of whole subtrees holds. It stays true for as long as
// their document is locked, so a commit that must start again need not recount.
type Removal struct {
	span              record.Span
	names             map[record.NameID]bool
	census            *pathCounter
	values, fragments int
}

// Covers reports whether gone, which may be nil, is the survey of span.
func (gone *Removal) Covers(span record.Span) bool { return gone != nil && gone.span == span }

// Survey reads the subtrees in span, before they are removed.
func (e *Editor) Survey(r *record.Reader, span record.Span) *Removal {
	const bytesPerWord = 8
	gone := &Removal{span: span, names: map[record.NameID]bool{}}
	first := r.First(span)
	if !first.Exists() {
		return gone
	}
	gone.census = newPathCounter(nil, r.Lineage(first))
	r.Scan(span, func(rec *record.Record, from, to int) bool {
		for i := from; i < to && r.Err() == nil; i++ {
			n := rec.At(i)
			switch {
			case n.Kind() == record.Element || n.Kind() == record.Attribute:
				gone.names[n.Name()] = true
				gone.values++
			case n.IsFragment():
				gone.fragments++
			case n.Name() == record.TextName && e.words:
				gone.values += 1 + len(n.OwnValue())/bytesPerWord
			case n.Depth() == first.Depth() && n.Kind() != record.Namespace && n.Kind() != record.Document:
				// It may be a mixed text, or what made its sibling one.
				gone.values++
			}
			gone.census.count(n)
		}
		return true
	})
	return gone
}

// Remove takes out what Survey found. Its entries in the value index stay, and count as stale.
func (e *Editor) Remove(gone *Removal) {
	e.unlist(gone)
	e.staleValues, e.fragments = e.staleValues+gone.values, e.fragments-gone.fragments
}

// Clear starts afresh, once the column has no record left.
func (e *Editor) Clear() {
	e.values, e.newEntries, e.staleValues, e.edgesOnly, e.isInRowOrder = nil, nil, 0, false, true
}

// Splicing is a change among the children of a parent.
type Splicing struct {
	parent record.Code
	// entries and value are the parent's, before the change.
	entries []valueEntry
	value   extent.Value
}

// BeginSplice reads a parent before its children change.
func BeginSplice(r *record.Reader, parent record.Code) Splicing {
	return Splicing{parent, entriesOf(r, parent), valueAt(r, parent)}
}

func valueAt(r *record.Reader, code record.Code) extent.Value {
	if n := r.Node(code); n.Exists() && n.Kind() == record.Element {
		return extent.ValueOf(r, n)
	}
	return extent.Value{}
}

// ContentChanged enters the value that a node has, now that its children or their spelling have changed.
func (e *Editor) ContentChanged(r *record.Reader, parent record.Code) {
	if n := r.Node(parent); n.Exists() && n.Kind() == record.Element {
		e.extents.SetValue(n, extent.ValueOf(r, n))
	}
}

// Spliced enters the new nodes that now lie in a gap of a document.
func (e *Editor) Spliced(r *record.Reader, s Splicing, gap, document record.Span) {
	e.list(r, gap)
	if valueAt(r, s.parent) != s.value {
		e.ContentChanged(r, s.parent)
	}
	// The parent may have become a leaf, ceased to be one, or changed its text.
	if after := entriesOf(r, s.parent); !slices.Equal(s.entries, after) {
		e.newEntries, e.staleValues = append(e.newEntries, after...), e.staleValues+len(s.entries)
	}
	e.eachEntry(r, gap, e.addEntry)
	if parent := r.Node(s.parent); parent.Exists() && (s.entries != nil || parent.Kind() == record.Document) {
		// What was the only child may now be a mixed text, at either end.
		eachMixedEntry(r, r.FirstContent(parent), e.addEntry)
		eachMixedEntry(r, r.LastContent(parent), e.addEntry)
	}
	if e.words {
		e.relistFirstJoint(r, record.Span{Start: gap.End + 1, End: document.End})
	}
}

// Renaming is a change to the names of some nodes.
type Renaming struct {
	old []record.Node
	// subtrees has those of the outermost nodes, since a new name moves the whole subtree to other paths.
	subtrees []*Removal
}

// BeginRenaming reads some nodes, which are in order, before their names change.
func (e *Editor) BeginRenaming(r *record.Reader, nodes []record.Node) Renaming {
	renaming := Renaming{old: nodes}
	for _, old := range nodes {
		if last := len(renaming.subtrees) - 1; last < 0 || renaming.subtrees[last].span.End < old.Start() {
			renaming.subtrees = append(renaming.subtrees, e.Survey(r, old.Span()))
		}
		e.staleValues += len(entriesOf(r, old.Start()))
	}
	return renaming
}

// Renamed enters the nodes under the names that they now have.
func (e *Editor) Renamed(r *record.Reader, renaming Renaming) {
	for _, old := range renaming.old {
		e.newEntries = append(e.newEntries, entriesOf(r, old.Start())...)
	}
	for _, before := range renaming.subtrees {
		e.unlist(before)
		e.list(r, before.span)
		if e.words {
			e.relistJoints(r, before.span)
		}
	}
}

// Relabelled enters the new codes of some elements and attributes, which are in order and
// have their old ones. All the codes that moved now lie in span.
func (e *Editor) Relabelled(r *record.Reader, old []record.Node, moved func(record.Code) record.Code, span record.Span) {
	e.extents.Move(old, moved)
	known := len(e.newEntries)
	e.eachEntry(r, span, e.addEntry)
	e.staleValues += len(e.newEntries) - known
}
