package nativestore

import (
	"sync"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// Tree is an immutable set of documents in one code space: a version of an xml
// column, or a parsed value that is in no table. It is a types.XMLSource.
// A column's Tree may be read until the View that gave it is released.
type Tree struct {
	treeVersion

	summaryOnce sync.Once
	summary     *Summary
	summaryErr  error
	readers     sync.Pool
}

type treeVersion struct {
	db *blocks.DB
	*column
	// records is the Code-Record index: each record under the start of its first node.
	records   btree.Tree
	documents btree.Tree
	extents   btree.Tree
	// census holds the names, and the path summary.
	census      btree.Tree
	namesStored int
	// edgesOnly is set, for good, once the summary has outgrown its limits.
	edgesOnly bool
	values    []*valueRun
	// staleValues counts the entries of the value index whose nodes have changed.
	staleValues int
	// words is set if the value index has the words of texts too.
	words bool
	// fragments counts the values that are content and not documents.
	fragments int
	// edits is set on a version that node updates made and no transaction has taken.
	edits *pendingEdits
}

// column is what all the versions of a Tree share.
type column struct {
	dictionary  *dictionary
	recordBytes int
	lanes       lanes
	// unreadable is why the dictionary could not be read. Other columns go on working.
	unreadable error
}

func emptyTree(db *blocks.DB, shared *column) *Tree {
	empty := btree.New(db)
	return &Tree{treeVersion: treeVersion{
		db: db, column: shared, records: empty, documents: empty, extents: empty, census: empty,
		namesStored: int(fixedNames),
	}}
}

// Indexed reports whether t is a column, with extents, a value index and a summary.
func (t *Tree) Indexed() bool { return t.db != nil }

// Documents counts t's documents.
func (t *Tree) Documents() int { return t.documents.Len() }

// HasFragments reports whether any of t's values is content that is not a document.
func (t *Tree) HasFragments() bool { return t.fragments > 0 }

// Records counts t's records.
func (t *Tree) Records() int { return t.records.Len() }

// Lookup returns the id of a name. No node of t has a name that is not found.
func (t *Tree) Lookup(name Name) (NameID, bool) { return t.dictionary.lookup(name) }

// Name returns the name with an id.
func (t *Tree) Name(id NameID) *Name { return &t.dictionary.all()[id] }

// Names returns, by id, at least all the names that t's nodes have.
func (t *Tree) Names() []Name { return t.dictionary.all() }

// write adds t's unwritten blocks to batch, and appends the column's root:
//
//	| records | documents | extents | census |     as btree.Tree.Write has them
//	| names stored | edges only + 2 * words | stale values | fragments | runs | each: entries, directory |
func (t *Tree) write(batch *blocks.Batch, dst []byte) []byte {
	for _, part := range []btree.Tree{t.records, t.documents, t.extents, t.census} {
		dst = part.Write(batch, dst)
	}
	options := 0
	if t.edgesOnly {
		options |= 1
	}
	if t.words {
		options |= 2
	}
	for _, number := range []int{t.namesStored, options, t.staleValues, t.fragments, len(t.values)} {
		dst = codec.AppendUint(dst, number)
	}
	for _, run := range t.values {
		dst = run.directory.Write(batch, codec.AppendUint(dst, run.entries))
	}
	return dst
}

func readTree(db *blocks.DB, shared *column, root string) (*Tree, error) {
	t, in := emptyTree(db, shared), codec.NewReader(root)
	for _, part := range []*btree.Tree{&t.records, &t.documents, &t.extents, &t.census} {
		*part = btree.Read(db, &in)
	}
	var options uint64
	t.namesStored, options, t.staleValues, t.fragments = int(in.Uint()), in.Uint(), int(in.Uint()), int(in.Uint())
	t.edgesOnly, t.words = options&1 != 0, options&2 != 0
	for range in.Count() {
		t.values = append(t.values, &valueRun{entries: int(in.Uint()), directory: btree.Read(db, &in)})
	}
	shared.unreadable = t.readNames()
	return t, in.Err()
}

func (t *Tree) parts() []btree.Tree {
	parts := []btree.Tree{t.records, t.documents, t.extents, t.census}
	for _, run := range t.values {
		parts = append(parts, run.directory)
	}
	return parts
}

// mark visits the blocks that t reaches, as btree.Tree.Mark does.
func (t *Tree) mark(visit func(blocks.ID) bool) error {
	for _, part := range t.parts() {
		if err := part.Mark(visit); err != nil {
			return err
		}
	}
	return nil
}
