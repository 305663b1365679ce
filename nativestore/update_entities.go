package nativestore

import (
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/fault"
)

// Nodes that came from an entity have no spelling: the reference before them stands
// for them all. So an update among them first has them written out in its place.

// continuesEntity reports whether a reference before n spells n, or its beginning.
func continuesEntity(n Node) bool {
	if !n.Exists() {
		return false
	}
	notes := n.notes()
	if n.Kind() == Text {
		return len(notes) > 0 && notes[0].kind == noteKind(xmltext.Respell) && notes[0].raw == ""
	}
	return n.has(fromEntity) && spelling(notes, noteLead, "") == ""
}

// expandBefore makes the place before n, which may be none, one that text can go into.
func (p *plan) expandBefore(n Node) {
	if continuesEntity(n) {
		p.expand(n)
	}
}

// expandAround gives an element tags of its own.
func (p *plan) expandAround(element Node) {
	if element.has(fromEntity) {
		p.expand(element)
	}
}

func (p *plan) expand(n Node) {
	if p.restated[n.Start()] != nil {
		return
	}
	r := p.r
	for parent := r.Parent(n); parent.Exists() && parent.has(fromEntity); parent = r.Parent(n) {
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
		r.fail(fault.Damage("no reference spells the node at code %d", n.Start()))
		return
	}
	r.scan(Span{first.Start(), r.extent(last).End}, func(rec *record, from, to int) bool {
		for i := from; i < to; i++ {
			p.restate(Node{rec, i}).spellOut()
		}
		return true
	})
}

func (n *nodeData) spellOut() {
	if n.flags &^= fromEntity; n.kind == Attribute || n.kind == Namespace {
		n.flags &^= apostrophes
	}
	n.notes = slices.DeleteFunc(n.notes, func(old note) bool {
		if n.name == TextName {
			return old.kind == noteKind(xmltext.Respell) && !standsAlone(old.raw)
		}
		return n.kind != ProcInst || old.kind != noteSpace
	})
}

// standsAlone reports whether a spelling means the same whatever an entity beside it becomes.
func standsAlone(raw string) bool {
	return raw == "\r\n" || raw == "&quot;" || raw == "&apos;" || strings.HasPrefix(raw, "&#")
}
