package update

import (
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Nodes that came from an entity have no spelling: the reference before them stands
// for them all. So an update among them first has them written out in its place.

// continuesEntity reports whether a reference before n spells n, or its beginning.
func continuesEntity(n record.Node) bool {
	if !n.Exists() {
		return false
	}
	notes := n.Notes()
	if n.Kind() == record.Text {
		return len(notes) > 0 && notes[0].Kind == record.NoteKind(xmltext.Respell) && notes[0].Raw == ""
	}
	return n.Has(record.FromEntity) && record.Spelling(notes, record.NoteLead, "") == ""
}

// expandBefore makes the place before n, which may be none, one that text can go into.
func (p *plan) expandBefore(n record.Node) {
	if continuesEntity(n) {
		p.expand(n)
	}
}

// expandAround gives an element tags of its own.
func (p *plan) expandAround(element record.Node) {
	if element.Has(record.FromEntity) {
		p.expand(element)
	}
}

func (p *plan) expand(n record.Node) {
	if p.restated[n.Start()] != nil {
		return
	}
	r := p.r
	for parent := r.Parent(n); parent.Exists() && parent.Has(record.FromEntity); parent = r.Parent(n) {
		n = parent
	}
	first, last := n, n
	for continuesEntity(first) {
		first = r.PrevSibling(first)
	}
	for next := r.NextSibling(last); continuesEntity(next); next = r.NextSibling(last) {
		last = next
	}
	if !first.Exists() {
		r.Fail(fault.Damage("no reference spells the node at code %d", n.Start()))
		return
	}
	r.Scan(record.Span{Start: first.Start(), End: r.SpanWithPieces(last).End}, func(rec *record.Record, from, to int) bool {
		for i := from; i < to; i++ {
			spellOut(p.restate(rec.At(i)))
		}
		return true
	})
}

func spellOut(n *record.NodeData) {
	n.Flags &^= record.FromEntity
	if n.Kind == record.Attribute || n.Kind == record.Namespace {
		n.Flags &^= record.Apostrophes
	}
	n.Notes = slices.DeleteFunc(n.Notes, func(old record.Note) bool {
		if n.Name == record.TextName {
			return old.Kind == record.NoteKind(xmltext.Respell) && !standsAlone(old.Raw)
		}
		return n.Kind != record.ProcInst || old.Kind != record.NoteSpace
	})
}

// standsAlone reports whether a spelling means the same whatever an entity beside it becomes.
func standsAlone(raw string) bool {
	return raw == "\r\n" || raw == "&quot;" || raw == "&apos;" || strings.HasPrefix(raw, "&#")
}
