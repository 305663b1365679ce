package xmltree

import (
	"context"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/index"
	"xpg/nativestore/record"
)

// Write adds t's unwritten blocks to batch, and appends the column's root:
//
//	| records | documents |     as btree.Tree.Write has them
//	| indexes |                 see index.Set.Write
func (t *Tree) Write(batch *blocks.Batch, dst []byte) []byte {
	return t.Indexes.Write(batch, t.Directory.Write(batch, t.CodeRecord.Write(batch, dst)))
}

// Read reads a column's root, and its names into the dictionary of the column's empty forest.
func Read(empty record.Forest, root string) (*Tree, error) {
	t, in := &Tree{Forest: empty}, codec.NewReader(root)
	t.CodeRecord, t.Directory = btree.Read(t.DB, &in), btree.Read(t.DB, &in)
	t.Indexes = index.Read(&t.Forest, &in)
	t.Unreadable = t.Indexes.ReadNames(t.Dictionary)
	return t, in.Err()
}

func (t *Tree) parts() []btree.Tree {
	return append([]btree.Tree{t.CodeRecord, t.Directory}, t.Indexes.Trees()...)
}

// ReadAhead reads what any query of t needs first: its summary, and at most so many nodes of its directories. It returns their number.
func (t *Tree) ReadAhead(most int) (read int) {
	_, _ = t.Summary() // a failure is kept for whoever needs it
	for _, part := range t.parts() {
		read += part.ReadAhead(most - read)
	}
	return read
}

// Mark visits the blocks that t reaches, as btree.Tree.Mark does.
func (t *Tree) Mark(visit func(blocks.ID) bool) error {
	for _, part := range t.parts() {
		if err := part.Mark(visit); err != nil {
			return err
		}
	}
	return nil
}

// Check verifies t's records, its directories, and any indexes.
func (t *Tree) Check(ctx context.Context) error {
	if t.Unreadable != nil {
		return t.Unreadable
	}
	for _, part := range t.parts() {
		if err := part.Check(); err != nil {
			return err
		}
	}
	if t.Indexed() {
		return t.Indexes.Check(ctx, &t.Forest)
	}
	_, err := record.CheckRecords(ctx, &t.Forest, len(t.Names()))
	return err
}
