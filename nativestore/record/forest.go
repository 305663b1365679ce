package record

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// Forest is documents that lie side by side in one space of codes: their records, and
// the directories that find them. It is a value, and what it points at never changes.
type Forest struct {
	// DB is nil if the forest lives in memory alone.
	DB         *blocks.DB
	Dictionary *Dictionary
	// RecordBytes is the size past which a record splits.
	RecordBytes int
	// CodeRecord is the Code-Record index: each record under the start of its first node.
	CodeRecord btree.Tree
	// Directory has a DocumentInfo for each document.
	Directory btree.Tree
}

// DefaultRecordBytes is the usual size past which a record splits.
const DefaultRecordBytes = 16 << 10

// NewForest returns a forest with no document.
func NewForest(db *blocks.DB, names *Dictionary, recordBytes int) Forest {
	return Forest{DB: db, Dictionary: names, RecordBytes: recordBytes, CodeRecord: btree.New(db), Directory: btree.New(db)}
}

// Holding returns a forest like f that has only some records and documents.
func (f *Forest) Holding(records []btree.Entry, documents []DocumentInfo) Forest {
	codeRecord, directory := btree.New(f.DB).Edit(), btree.New(f.DB).Edit()
	for _, entry := range records {
		codeRecord.Put(entry)
	}
	for _, document := range documents {
		directory.Put(document.Entry())
	}
	held := *f
	held.CodeRecord, held.Directory = codeRecord.Tree(), directory.Tree()
	return held
}

// Documents counts f's documents.
func (f *Forest) Documents() int { return f.Directory.Len() }

// Records counts f's records.
func (f *Forest) Records() int { return f.CodeRecord.Len() }

// Lookup returns the id of a name. No node of f has a name that is not found.
func (f *Forest) Lookup(name Name) (NameID, bool) { return f.Dictionary.lookup(name) }

// Name returns the name with an id.
func (f *Forest) Name(id NameID) *Name { return &f.Dictionary.All()[id] }

// Names returns, by id, at least all the names that f's nodes have.
func (f *Forest) Names() []Name { return f.Dictionary.All() }

// DocumentInfo is a document's entry in its column's directory.
type DocumentInfo struct {
	Span
	// Owner is the number that AddDocument was given: the id of the document's row.
	Owner uint64
	// Revision counts the document's node updates.
	Revision uint64
}

// Entry encodes d, with uvarints in the value:
//
//	| start (8, big-endian) |  ->  | end - start | owner | revision |
func (d DocumentInfo) Entry() btree.Entry {
	value := codec.AppendUint(codec.AppendUint(codec.AppendUint(nil, d.End-d.Start), d.Owner), d.Revision)
	return btree.Entry{Key: d.Start.Key(), Value: codec.Frozen(value)}
}

func readDocumentInfo(entry *btree.Entry) DocumentInfo {
	start, in := CodeOfEntry(entry), codec.NewReader(entry.Value)
	return DocumentInfo{Span{start, start + Code(in.Uint())}, in.Uint(), in.Uint()}
}
