package nativestore

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
)

// builder turns a stream of documents into an addition: their records and,
// for a column, their part of each index. Finished blocks go to the stager at
// once, so its memory does not grow with the stream.
type builder struct {
	packer  packer
	stager  *blocks.Stager
	indexed bool
	extents extentBuilder
	values  valueBuilder
	census  *pathCounter

	documents []DocumentInfo
	fragments int
}

// addition is a run of new subtrees, ready to go into any version of its Tree
// that has no node among their codes.
type addition struct {
	// ancestors has the starts of the first node's ancestors, the document first.
	ancestors []Code
	records   []btree.Entry
	documents []DocumentInfo
	fragments int
	extents   [][]btree.Entry // by name
	values    []*valueRun
	census    *pathCounter
}

// begin readies b for new documents of t.
func (b *builder) begin(t *Tree, stager *blocks.Stager) {
	b.stager, b.indexed, b.documents, b.fragments = stager, t.Indexed(), nil, 0
	b.packer.begin(t.recordBytes, stager, nil)
	if b.indexed {
		b.extents = extentBuilder{stager: stager, limit: t.extentEntries()}
		b.values = valueBuilder{db: t.db, stager: stager, blockEntries: t.valueEntries()}
		b.census = newPathCounter(nil)
	}
}

// add takes the next node. An element or a document comes with an end of 0, and
// is closed after its descendants.
func (b *builder) add(n *nodeData) {
	b.packer.add(n)
	if !b.indexed {
		return
	}
	b.values.add(n.kind, n.name, n.start, n.value)
	if n.kind == Text || n.kind == piece {
		return
	}
	b.census.count(n.kind, n.name, n.depth)
	if n.kind == Element || n.kind == Attribute {
		b.extents.add(n)
	}
}

func (b *builder) close(kind Kind, end Code, more flags, notes []note) {
	b.packer.close(end, more, notes)
	if b.indexed && kind == Element {
		b.extents.close(end)
		b.values.closeElement()
	}
}

func (b *builder) finish() (*addition, error) {
	b.packer.cut()
	done := &addition{records: b.packer.directory, documents: b.documents, fragments: b.fragments}
	if b.indexed {
		done.extents, done.values, done.census = b.extents.finish(), b.values.finish(), b.census
	}
	return done, b.stager.Wait()
}

// abandon stops the builder's background work.
func (b *builder) abandon() {
	b.values.sorting.Wait()
	_ = b.stager.Wait() // nothing written is wanted
}
