package ingest

import (
	"cmp"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// builder turns a stream of documents into an addition: their records and,
// for a column, their part of each index. Finished blocks go to the stager at
// once, so its memory does not grow with the stream.
type builder struct {
	packer record.Packer
	stager *blocks.Stager
	// indexer is nil for a value that is in no column.
	indexer   *indexer
	documents []record.DocumentInfo
	// spilled has the earlier documents, once there are many.
	spilled   btree.Editor
	fragments int
}

// begin readies b for new documents of t.
func (b *builder) begin(t *xmltree.Tree, stager *blocks.Stager) {
	b.stager, b.indexer, b.documents, b.fragments = stager, nil, nil, 0
	b.spilled = *btree.New(t.DB).Edit()
	b.packer.Begin(t.RecordBytes, stager, nil)
	if t.Indexed() {
		b.indexer = &indexer{feed: feed{builder: t.Indexes.NewBuilder(&t.Dictionary.Paths, stager)}}
		b.packer.OnCut = b.indexer.add
	}
}

// add takes the next node. An element or a document comes with an end of 0, and
// is closed after its descendants.
func (b *builder) add(n *record.NodeData) { b.packer.Add(n) }

func (b *builder) closeElement(end record.Code, notes []record.Note) {
	b.packer.Close(end, 0, notes)
	if b.indexer != nil {
		b.indexer.ends = append(b.indexer.ends, end)
	}
}

func (b *builder) closeDocument(document record.DocumentInfo, more record.Flags, notes []record.Note) {
	b.packer.Close(document.End, more, notes)
	b.documents = append(b.documents, document)
	b.spillDocuments()
	if more&record.Fragment != 0 {
		b.fragments++
	}
}

func (b *builder) spillDocuments() {
	const manyDocuments = 1 << 15
	if len(b.documents) < manyDocuments {
		return
	}
	for _, document := range b.documents {
		b.spilled.Put(document.Entry())
	}
	b.spilled.Spill(b.stager)
	b.documents = b.documents[:0]
}

func (b *builder) finish() (*xmltree.Addition, error) {
	b.packer.Cut()
	done := &xmltree.Addition{Records: b.packer.Records(), Documents: b.documents, SpilledDocuments: b.spilled.Tree(), Stager: b.stager}
	if b.indexer != nil {
		done.Indexes = b.indexer.finish()
		done.Indexes.CountFragments(b.fragments)
	}
	b.indexer, b.packer.OnCut = nil, nil
	return done, cmp.Or(b.stager.Wait(), b.spilled.Err())
}

// abandon stops the builder's background work.
func (b *builder) abandon() {
	if b.indexer != nil {
		b.indexer.abandon()
	}
	_ = b.stager.Wait() // nothing written is wanted
}
