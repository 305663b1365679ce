package nativestore

import (
	"sort"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
)

// note records one place where a node was not written in the usual way. With its
// notes, a record gives its document's text back byte for byte.
type note struct {
	node           uint16
	kind           noteKind
	offset, length uint32
	raw            string
}

// A noteKind below noteLead is the xmltext.EditKind of an edit to the node's value.
// The others keep the field of xmltext.Token or xmltext.Attr that they are named for.
type noteKind uint8

const (
	noteLead noteKind = iota + 8
	noteEquals
	noteSpace
	noteEndLead
	noteEndSpace
)

// noteBytes is about what a note takes in an encoded record.
const noteBytes = 6

func (r *record) notesOf(i int) []note {
	if len(r.notes) == 0 || r.flags[i]&hasNotes == 0 {
		return nil
	}
	from := sort.Search(len(r.notes), func(n int) bool { return int(r.notes[n].node) >= i })
	to := from
	for to < len(r.notes) && int(r.notes[to].node) == i {
		to++
	}
	return r.notes[from:to:to]
}

// spelling returns the text of one kind of note, or usual if there is none.
func spelling(notes []note, kind noteKind, usual string) string {
	for i := range notes {
		if notes[i].kind == kind {
			return notes[i].raw
		}
	}
	return usual
}

func appendSpelling(notes []note, kind noteKind, raw []byte) []note {
	if len(raw) == 0 {
		return notes
	}
	return append(notes, note{kind: kind, raw: string(raw)})
}

func appendEditNotes(notes []note, edits []xmltext.Edit) []note {
	for _, edit := range edits {
		notes = append(notes, note{kind: noteKind(edit.Kind), offset: uint32(edit.Offset), length: uint32(edit.Length), raw: edit.Raw})
	}
	return notes
}

func appendEdits(edits []xmltext.Edit, notes []note) []xmltext.Edit {
	for _, n := range notes {
		if n.kind < noteLead {
			edits = append(edits, xmltext.Edit{Kind: xmltext.EditKind(n.kind), Offset: int(n.offset), Length: int(n.length), Raw: n.raw})
		}
	}
	return edits
}

// appendNotes writes notes in order of node, with all numbers as uvarints:
//
//	| notes | each: node - previous node | kind | offset | length | raw length | raw |
func appendNotes(dst []byte, notes []note) []byte {
	dst = codec.AppendUint(dst, len(notes))
	var previous uint16
	for _, n := range notes {
		dst = codec.AppendUint(codec.AppendUint(dst, n.node-previous), n.kind)
		dst = codec.AppendString(codec.AppendUint(codec.AppendUint(dst, n.offset), n.length), n.raw)
		previous = n.node
	}
	return dst
}

func readNotes(in *codec.Reader) []note {
	notes := make([]note, in.Count())
	var node uint16
	for i := range notes {
		node += uint16(in.Uint())
		notes[i] = note{node, noteKind(in.Uint()), uint32(in.Uint()), uint32(in.Uint()), in.String()}
	}
	return notes
}
