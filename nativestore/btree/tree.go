// Package btree is a copy-on-write B+tree of blocks. A Tree is an immutable value
// that shares all unchanged nodes with the trees it came from, which is what makes
// snapshots and savepoints free. Trees may be shared; an Editor or a Cursor
// belongs to one goroutine.
package btree

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/codec"
)

// Tree is an ordered map. The zero Tree is empty, and lives in memory alone.
type Tree struct {
	db     *blocks.DB
	root   *blocks.Ref
	height int // levels above the leaves
	count  int
	// directory is set once an entry points at a block.
	directory bool
}

// New returns an empty tree that can be written to db.
func New(db *blocks.DB) Tree { return Tree{db: db} }

// Len counts the entries.
func (t Tree) Len() int { return t.count }

// Same reports whether two trees are one version.
func (t Tree) Same(other Tree) bool { return t.root == other.root }

// PointsAtBlocks reports whether any entry has had a Block.
func (t Tree) PointsAtBlocks() bool { return t.directory }

// IsWritten reports whether the tree has entries, and all of them are on disk.
func (t Tree) IsWritten() bool { return idOf(t.root) != 0 }

func (t *Tree) load(ref *blocks.Ref) (*node, error) {
	content, err := ref.Load(t.db, decodeNode)
	n, _ := content.(*node)
	return n, err
}

// Get finds a key.
func (t Tree) Get(key string) (entry Entry, found bool, err error) {
	if t.root == nil {
		return Entry{}, false, nil
	}
	s := seeking(key)
	n, err := t.load(t.root)
	for level := t.height; level > 0 && err == nil; level-- {
		n, err = t.load(n.entries[n.childFor(s)].Block)
	}
	if err != nil {
		return Entry{}, false, err
	}
	if position, found := n.search(s); found {
		return n.entries[position], true, nil
	}
	return Entry{}, false, nil
}

// Write adds the tree's unwritten blocks to batch, and appends what Read needs
// to find the tree again:
//
//	| root id or 0 | height * 2 + directory | entries |
func (t Tree) Write(batch *blocks.Batch, dst []byte) []byte {
	if t.root != nil {
		t.writeNode(batch, t.root, t.height)
	}
	shape := t.height * 2
	if t.directory {
		shape++
	}
	return codec.AppendUint(codec.AppendUint(codec.AppendUint(dst, idOf(t.root)), shape), t.count)
}

func (t Tree) writeNode(batch *blocks.Batch, ref *blocks.Ref, level int) {
	if ref.ID() != 0 {
		return
	}
	n, _ := t.load(ref) // an unwritten block is in memory
	for _, entry := range n.entries {
		if level > 0 {
			t.writeNode(batch, entry.Block, level-1)
		} else if entry.Block != nil {
			batch.Add(entry.Block)
		}
	}
	batch.Add(ref)
}

// Read reads what Write appended.
func Read(db *blocks.DB, in *codec.Reader) Tree {
	root, shape, count := in.Uint(), in.Uint(), in.Uint()
	return Tree{db: db, root: refTo(root), height: int(shape / 2), directory: shape%2 == 1, count: int(count)}
}

// ReadAhead brings the nodes of a directory into the cache, or of any other tree the inner ones, the
// highest first. It reads at most so many, and returns how many it has. A failure is left to whoever needs the node.
func (t Tree) ReadAhead(most int) (read int) {
	if t.root == nil {
		return 0
	}
	refs := []*blocks.Ref{t.root}
	for level := t.height; level > 0 || level == 0 && (t.directory || t.height == 0); level-- {
		var below []*blocks.Ref
		for _, ref := range refs[:min(len(refs), most-read)] {
			read++
			if n, err := t.load(ref); err == nil && level > 0 {
				for _, entry := range n.entries {
					below = append(below, entry.Block)
				}
			}
		}
		refs = below
	}
	return read
}

// Mark calls visit with each block that a written tree reaches. Where visit
// returns false, the blocks below that one are skipped.
func (t Tree) Mark(visit func(blocks.ID) bool) error {
	if t.root == nil {
		return nil
	}
	return t.mark(t.root, t.height, visit)
}

func (t Tree) mark(ref *blocks.Ref, level int, visit func(blocks.ID) bool) error {
	if !visit(ref.ID()) || level < 0 || level == 0 && !t.directory {
		return nil
	}
	n, err := t.load(ref)
	if err != nil {
		return err
	}
	for _, entry := range n.entries {
		if entry.Block != nil {
			if err := t.mark(entry.Block, level-1, visit); err != nil {
				return err
			}
		}
	}
	return nil
}
