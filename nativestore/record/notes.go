package record

import (
	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
)

// Note records one place where a node was not written in the usual way. With its
// notes, a record gives its document's text back byte for byte.
type Note struct {
	node           uint16
	Kind           NoteKind
	offset, length uint32
	Raw            string
}

// Equals reports whether two notes say the same, whichever nodes they are of.
func (n Note) Equals(other Note) bool {
	other.node = n.node
	return n == other
}

// A NoteKind below NoteLead is the xmltext.EditKind of an edit to the node's value.
// The others keep the field of xmltext.Token or xmltext.Attr that they are named for.
type NoteKind uint8

const (
	NoteLead NoteKind = iota + 8
	NoteEquals
	NoteSpace
	NoteEndLead
	NoteEndSpace
)

// flags returns those of a node that has the note.
func (n Note) flags() Flags {
	if n.Kind != NoteKind(xmltext.Respell) && n.Kind < NoteLead {
		return hasNotes | hasSections
	}
	return hasNotes
}

// noteBytes is about what a note takes in an encoded record.
const noteBytes = 6

// Spelling returns the text of one kind of note, or usual if there is none.
func Spelling(notes []Note, kind NoteKind, usual string) string {
	for i := range notes {
		if notes[i].Kind == kind {
			return notes[i].Raw
		}
	}
	return usual
}

// AppendSpelling adds a note, unless raw is empty.
func AppendSpelling(notes []Note, kind NoteKind, raw []byte) []Note {
	if len(raw) == 0 {
		return notes
	}
	return append(notes, Note{Kind: kind, Raw: string(raw)})
}

// AppendEditNotes adds a note for each edit.
func AppendEditNotes(notes []Note, edits []xmltext.Edit) []Note {
	for _, edit := range edits {
		notes = append(notes, Note{Kind: NoteKind(edit.Kind), offset: uint32(edit.Offset), length: uint32(edit.Length), Raw: edit.Raw})
	}
	return notes
}

// AppendEdits is the reverse of AppendEditNotes.
func AppendEdits(edits []xmltext.Edit, notes []Note) []xmltext.Edit {
	for _, n := range notes {
		if n.Kind < NoteLead {
			edits = append(edits, xmltext.Edit{Kind: xmltext.EditKind(n.Kind), Offset: int(n.offset), Length: int(n.length), Raw: n.Raw})
		}
	}
	return edits
}

// appendNotes writes notes in order of node, with all numbers as uvarints:
//
//	| notes | each: node - previous node | kind | offset | length | raw length | raw |
func appendNotes(dst []byte, notes []Note) []byte {
	dst = codec.AppendUint(dst, len(notes))
	var previous uint16
	for _, n := range notes {
		dst = codec.AppendUint(codec.AppendUint(dst, n.node-previous), n.Kind)
		dst = codec.AppendString(codec.AppendUint(codec.AppendUint(dst, n.offset), n.length), n.Raw)
		previous = n.node
	}
	return dst
}

func readNotes(in *codec.Reader) []Note {
	notes := make([]Note, in.Count())
	var node uint16
	for i := range notes {
		node += uint16(in.Uint())
		notes[i] = Note{node, NoteKind(in.Uint()), uint32(in.Uint()), uint32(in.Uint()), in.String()}
	}
	return notes
}
