package edit

import (
	"xpg/nativestore/btree"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

func (e *editor) add(added *xmltree.Addition) {
	if len(added.Records) == 0 {
		return
	}
	var old []record.Code
	var packed []btree.Entry
	e.read(func(r *record.Reader) { old, packed = e.place(r, added) })
	e.replaceRecords(old, packed)
	e.list(added)
}

// list enters an addition, whose records are in place, in the directory and the indexes.
func (e *editor) list(added *xmltree.Addition) {
	e.documents.PutAll(added.SpilledDocuments, added.Stager)
	for _, document := range added.Documents {
		e.documents.Put(document.Entry())
	}
	if added.Indexes != nil {
		e.indexes.Add(added.Indexes)
		e.read(func(r *record.Reader) {
			e.indexes.NoteOwners(r, record.CodeOfKey(added.Records[0].Key), len(added.Documents)+added.SpilledDocuments.Len())
		})
	}
}

// survey returns what the indexes have of the subtrees in span, or nil if there are no indexes.
func (e *editor) survey(span record.Span) (gone *index.Removal) {
	e.readForIndexes(func(r *record.Reader) { gone = e.indexes.Survey(r, span) })
	return gone
}

func (e *editor) remove(span record.Span, surveyed *index.Removal) {
	var old []record.Code
	var packed []btree.Entry
	e.read(func(r *record.Reader) { old, packed = e.cutOut(r, span) })
	e.replaceRecords(old, packed)
	e.unlist(surveyed)
}

func (e *editor) unlist(surveyed *index.Removal) {
	if e.indexes == nil {
		return
	}
	e.indexes.Remove(surveyed)
	if e.records.Peek().Len() == 0 {
		e.indexes.Clear()
	}
}
