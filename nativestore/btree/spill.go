package btree

import "xpg/nativestore/blocks"

// spillBytes is about how much memory an Editor's new nodes take before SpillIfLarge writes them.
const spillBytes = 4 << 20

// Spill writes the nodes that are only in memory, and lets go of them. They last as
// long as the stager, unless a commit counts them.
func (e *Editor) Spill(stager *blocks.Stager) {
	if e.err != nil || e.tree.root == nil {
		return
	}
	t, batch := e.Tree(), stager.NewBatch()
	t.writeNode(batch, t.root, t.height)
	e.err, e.unwritten = batch.Flush(), 0
}

// SpillIfLarge bounds the memory of a long series of edits. They should come in key
// order, or the same nodes are written again and again.
func (e *Editor) SpillIfLarge(stager *blocks.Stager) {
	if e.unwritten >= spillBytes {
		e.Spill(stager)
	}
}

// PutAll puts every entry of another tree, in bounded memory.
func (e *Editor) PutAll(other Tree, stager *blocks.Stager) {
	if e.Append(other) {
		return
	}
	cursor := other.Cursor()
	for found := cursor.Seek(""); found && e.err == nil; found = cursor.Next() {
		e.Put(*cursor.Entry())
		e.SpillIfLarge(stager)
	}
	if e.err == nil {
		e.err = cursor.Err()
	}
}

// Precedes reports whether all of t's keys come before all of other's. It reports false if it cannot read them.
func (t Tree) Precedes(other Tree) bool {
	if t.root == nil || other.root == nil {
		return true
	}
	mine, theirs := t.Cursor(), other.Cursor()
	return theirs.Seek("") && !mine.Seek(theirs.Entry().Key) && mine.Err() == nil
}

// Append takes over the leaves of a tree whose keys all come after e's, without reading
// them. For any other tree it reports false, and does nothing.
func (e *Editor) Append(other Tree) bool {
	if other.root == nil {
		return true
	}
	t := &e.tree
	if !e.begin() || !t.Precedes(other) {
		return false
	}
	if t.root == nil {
		*t = other
		return true
	}
	first := other.Cursor()
	if !first.Seek("") {
		return false
	}
	if t.height == 0 {
		t.root, t.height = blocks.NewRef(e.newNode(Entry{Block: t.root})), 1
	}
	e.appendLeaves(other, Entry{Key: first.Entry().Key, head: first.Entry().head, Block: other.root}, other.height)
	t.count, t.directory = t.count+other.count, t.directory || other.directory
	return true
}

// appendLeaves appends the leaves of a subtree of other, whose key is its lower bound.
func (e *Editor) appendLeaves(other Tree, subtree Entry, level int) {
	t := &e.tree
	if level == 0 {
		if right := e.appendLeaf(&t.root, t.height, subtree); right != nil {
			t.root = blocks.NewRef(e.newNode(Entry{Block: t.root}, pointAt(right)))
			t.height++
		}
		return
	}
	n, err := other.load(subtree.Block)
	if err != nil {
		e.err = err
		return
	}
	for i := 0; i < len(n.entries) && e.err == nil; i++ {
		child := n.entries[i]
		if i == 0 {
			child.Key, child.head = subtree.Key, subtree.head
		}
		e.appendLeaves(other, child, level-1)
	}
}

// appendLeaf returns the node that it started to the right, if the one behind *ref was full.
func (e *Editor) appendLeaf(ref **blocks.Ref, level int, child Entry) *node {
	n := e.own(ref)
	if n == nil {
		return nil
	}
	if level > 1 {
		right := e.appendLeaf(&n.entries[len(n.entries)-1].Block, level-1, child)
		if right == nil {
			return nil
		}
		child = pointAt(right)
	}
	if n.bytes+child.size() > nodeBytes && len(n.entries) >= 3 {
		return e.newNode(child)
	}
	n.entries, n.bytes = append(n.entries, child), n.bytes+child.size()
	return nil
}
