package nativestore

import (
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// DocumentInfo is a document's entry in its column's directory.
type DocumentInfo struct {
	Span
	// Owner is the number that AddDocument was given: the id of the document's row.
	Owner uint64
	// revision counts the document's node updates.
	revision uint64
}

// entry encodes d, with uvarints in the value:
//
//	| start (8, big-endian) |  ->  | end - start | owner | revision |
func (d DocumentInfo) entry() btree.Entry {
	value := codec.AppendUint(codec.AppendUint(codec.AppendUint(nil, d.End-d.Start), d.Owner), d.revision)
	return btree.Entry{Key: d.Start.key(), Value: codec.Frozen(value)}
}

func readDocumentInfo(entry *btree.Entry) DocumentInfo {
	start, in := codeOf(entry), codec.NewReader(entry.Value)
	return DocumentInfo{Span{start, start + Code(in.Uint())}, in.Uint(), in.Uint()}
}

func (r *Reader) documentFound(found bool) (DocumentInfo, bool) {
	if !found {
		r.fail(r.documents.Err())
		return DocumentInfo{}, false
	}
	return readDocumentInfo(r.documents.Entry()), true
}

// DocumentAt returns the last document that starts at or before code, which for a
// node's code is the node's own. It reads no record.
func (r *Reader) DocumentAt(code Code) (DocumentInfo, bool) {
	return r.documentFound(r.documents.StepToFloor(uint64(code)) || r.documents.SeekFloor(r.keyOf(code)))
}

// DocumentFrom returns the first document that starts at or after code.
func (r *Reader) DocumentFrom(code Code) (DocumentInfo, bool) {
	return r.documentFound(r.documents.Seek(r.keyOf(code)))
}
