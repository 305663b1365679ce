package edit

import (
	"cmp"

	"xpg/nativestore/btree"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// editor makes the next version of a Tree by adding and removing whole
// subtrees. Its work depends on their size, and not on the Tree's. What it makes
// stays in memory until a commit writes it.
type editor struct {
	// forest has the directories as they were at the start.
	forest             record.Forest
	records, documents *btree.Editor
	// indexes is nil if the Tree is in no column.
	indexes *index.Editor
	failure error
}

func newEditor(t *xmltree.Tree) *editor {
	e := &editor{forest: t.Forest, records: t.CodeRecord.Edit(), documents: t.Directory.Edit(), failure: t.Unreadable}
	if t.Indexed() {
		e.indexes = t.Indexes.Edit(t.Dictionary)
	}
	return e
}

func (e *editor) fail(err error) { e.failure = cmp.Or(e.failure, err) }

func (e *editor) err() error {
	if e.indexes != nil {
		e.fail(e.indexes.Err())
	}
	return cmp.Or(e.failure, e.records.Err(), e.documents.Err())
}

// finish returns the version so far, which later edits leave alone.
func (e *editor) finish() (*xmltree.Tree, error) {
	t := xmltree.New(e.forest)
	t.CodeRecord, t.Directory = e.records.Tree(), e.documents.Tree()
	if e.indexes != nil {
		var err error
		t.Indexes, err = e.indexes.Finish()
		e.fail(err)
	}
	return t, e.err()
}

// read lends a Reader of the records so far, which use must not change.
func (e *editor) read(use func(r *record.Reader)) {
	forest := e.forest
	forest.CodeRecord, forest.Directory = e.records.Peek(), e.documents.Peek()
	r := record.NewReader(&forest)
	use(r)
	e.fail(r.Err())
}

// readForIndexes is read, unless there are no indexes to keep.
func (e *editor) readForIndexes(use func(r *record.Reader)) {
	if e.indexes != nil {
		e.read(use)
	}
}

func (e *editor) replaceRecords(old []record.Code, packed []btree.Entry) {
	for _, start := range old {
		e.records.Delete(start.Key())
	}
	for _, entry := range packed {
		e.records.Put(entry)
	}
}
