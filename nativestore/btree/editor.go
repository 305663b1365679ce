package btree

import (
	"slices"

	"xpg/nativestore/blocks"
)

// nodeBytes is the size past which a node splits.
const nodeBytes = 4 << 10

// Editor makes new versions of a tree. It copies each node the first time that it
// changes it. After a failure to read a node it does nothing, and Err says why.
type Editor struct {
	tree  Tree
	owner *generation
	err   error
	// unwritten estimates the memory that edits have taken since the last Spill.
	unwritten int
}

// Edit starts from t, which stays as it is.
func (t Tree) Edit() *Editor { return &Editor{tree: t} }

// Tree returns the version so far, which later edits leave alone.
func (e *Editor) Tree() Tree {
	e.owner = nil
	return e.tree
}

// Peek is Tree without its cost, for a read that ends before the next edit.
func (e *Editor) Peek() Tree { return e.tree }

// Err returns the first failure.
func (e *Editor) Err() error { return e.err }

func (e *Editor) newNode(entries ...Entry) *node {
	n := &node{entries: entries, owner: e.owner}
	for _, entry := range entries {
		n.bytes += entry.size()
	}
	return n
}

// own returns the node behind *ref, first replacing it with a copy if it is shared.
func (e *Editor) own(ref **blocks.Ref) *node {
	n, err := e.tree.load(*ref)
	if err != nil {
		e.err = err
		return nil
	}
	if n.owner != e.owner {
		n = n.clone(e.owner)
		*ref = blocks.NewRef(n)
		e.unwritten += n.MemorySize()
	}
	return n
}

func (e *Editor) begin() bool {
	if e.owner == nil {
		e.owner = &generation{}
	}
	return e.err == nil
}

// Put adds an entry, or replaces the one with its key.
func (e *Editor) Put(entry Entry) {
	if !e.begin() {
		return
	}
	t := &e.tree
	entry.head = headOf(entry.Key)
	e.unwritten += entry.MemorySize()
	t.directory = t.directory || entry.Block != nil
	if t.root == nil {
		t.root, t.count = blocks.NewRef(e.newNode(entry)), 1
		return
	}
	if right := e.put(&t.root, t.height, entry); right != nil {
		t.root = blocks.NewRef(e.newNode(Entry{Block: t.root}, pointAt(right)))
		t.height++
	}
}

func pointAt(n *node) Entry {
	return Entry{Key: n.entries[0].Key, head: n.entries[0].head, Block: blocks.NewRef(n)}
}

// put returns the node that split off to the right, if any.
func (e *Editor) put(ref **blocks.Ref, level int, entry Entry) *node {
	n := e.own(ref)
	if n == nil {
		return nil
	}
	var position int
	var replaces bool
	if level > 0 {
		position = n.childFor(sought{entry.head, entry.Key})
		right := e.put(&n.entries[position].Block, level-1, entry)
		if right == nil {
			return nil
		}
		position, entry = position+1, pointAt(right)
	} else if position, replaces = n.search(sought{entry.head, entry.Key}); !replaces {
		e.tree.count++
	}
	if replaces {
		n.bytes -= n.entries[position].size()
		n.entries[position] = entry
	} else {
		n.entries = slices.Insert(n.entries, position, entry)
	}
	n.bytes += entry.size()

	// Inner nodes keep a few children however long the keys, or the tree would only grow taller.
	if n.bytes <= nodeBytes || len(n.entries) < 2 || level > 0 && len(n.entries) < 4 {
		return nil
	}
	cut := len(n.entries) / 2
	if position == len(n.entries)-1 && !replaces {
		cut = position // keys that arrive in order leave full nodes behind
	}
	right := e.newNode(slices.Clone(n.entries[cut:])...)
	clear(n.entries[cut:])
	n.entries, n.bytes = n.entries[:cut], n.bytes-right.bytes
	return right
}

// Delete removes a key, if it is there.
func (e *Editor) Delete(key string) {
	t := &e.tree
	if !e.begin() || t.root == nil {
		return
	}
	root := e.delete(&t.root, t.height, seeking(key))
	for root != nil && t.height > 0 && len(root.entries) == 1 {
		t.root, t.height = root.entries[0].Block, t.height-1
		root, e.err = t.load(t.root)
	}
	if t.count == 0 {
		t.root, t.height = nil, 0
	}
}

// delete returns the node that it changed, or nil after a failure.
func (e *Editor) delete(ref **blocks.Ref, level int, key sought) *node {
	n := e.own(ref)
	if n == nil {
		return nil
	}
	if level == 0 {
		if position, found := n.search(key); found {
			n.remove(position)
			e.tree.count--
		}
		return n
	}
	position := n.childFor(key)
	switch child := e.delete(&n.entries[position].Block, level-1, key); {
	case child == nil:
		return nil
	case len(child.entries) == 0:
		n.remove(position)
	case child.bytes < nodeBytes/4 && position > 0:
		left := e.own(&n.entries[position-1].Block)
		if left == nil {
			return nil
		}
		if left.bytes+child.bytes <= nodeBytes {
			if level > 1 {
				child.bytes += len(n.entries[position].Key) - len(child.entries[0].Key)
				child.entries[0].Key, child.entries[0].head = n.entries[position].Key, n.entries[position].head
			}
			left.entries, left.bytes = append(left.entries, child.entries...), left.bytes+child.bytes
			n.remove(position)
		}
	}
	return n
}

func (n *node) remove(position int) {
	n.bytes -= n.entries[position].size()
	n.entries = slices.Delete(n.entries, position, position+1)
}
