package btree

// Cursor moves over a tree's entries. Each move reports whether it landed on
// one; after a false, Err tells the tree's end from a failure, and only a seek
// makes the cursor useful again.
type Cursor struct {
	tree Tree
	// path runs from the root to a leaf.
	path []place
	err  error
}

type place struct {
	node     *node
	position int
}

// Cursor returns a cursor that is on no entry.
func (t Tree) Cursor() Cursor { return Cursor{tree: t} }

// Reset puts c on no entry of a tree, and keeps its memory.
func (c *Cursor) Reset(t Tree) { *c = Cursor{tree: t, path: c.path[:0]} }

// Err returns the first failure.
func (c *Cursor) Err() error { return c.err }

// Entry returns the entry that the cursor is on, which must not be changed.
func (c *Cursor) Entry() *Entry {
	leaf := &c.path[len(c.path)-1]
	return &leaf.node.entries[leaf.position]
}

// descend points the cursor at the leaf that would hold key.
func (c *Cursor) descend(key sought) *place {
	if c.err != nil || c.tree.root == nil {
		return nil
	}
	if len(c.path) > 0 {
		leaf := &c.path[len(c.path)-1]
		if entries := leaf.node.entries; !entries[0].above(key) && !entries[len(entries)-1].below(key) {
			return leaf
		}
	} else if c.path == nil {
		c.path = make([]place, 0, c.tree.height+1)
	}
	c.path = c.path[:0]
	for ref, level := c.tree.root, c.tree.height; ; level-- {
		n, err := c.tree.load(ref)
		if err != nil {
			c.path, c.err = c.path[:0], err
			return nil
		}
		if level == 0 {
			c.path = append(c.path, place{node: n})
			return &c.path[len(c.path)-1]
		}
		position := n.childFor(key)
		c.path = append(c.path, place{n, position})
		ref = n.entries[position].Block
	}
}

// Seek moves to the first entry at or after key.
func (c *Cursor) Seek(key string) bool {
	s := seeking(key)
	leaf := c.descend(s)
	if leaf == nil {
		return false
	}
	position, _ := leaf.search(s)
	leaf.position = position - 1
	return c.Next()
}

// SeekFloor moves to the last entry at or before key.
func (c *Cursor) SeekFloor(key string) bool {
	s := seeking(key)
	leaf := c.descend(s)
	if leaf == nil {
		return false
	}
	var found bool
	leaf.position, found = leaf.search(s)
	return found || c.Prev()
}

// StepToFloor is SeekFloor, in a tree of 8-byte keys, for a key that lies at most a few
// entries ahead in the cursor's leaf. For any other it reports false, and does not move.
func (c *Cursor) StepToFloor(head uint64) bool {
	const few = 6
	if len(c.path) == 0 {
		return false
	}
	leaf := &c.path[len(c.path)-1]
	ahead := leaf.node.entries[leaf.position:]
	for i := 1; i < min(len(ahead), few) && ahead[0].head <= head; i++ {
		if ahead[i].head > head {
			leaf.position += i - 1
			return true
		}
	}
	return false
}

// Next moves one entry on.
func (c *Cursor) Next() bool { return c.step(1) }

// Prev moves one entry back.
func (c *Cursor) Prev() bool { return c.step(-1) }

func (c *Cursor) step(direction int) bool {
	level := len(c.path) - 1
	for ; level >= 0; level-- {
		at := &c.path[level]
		at.position += direction
		if at.position >= 0 && at.position < len(at.node.entries) {
			break
		}
	}
	if level < 0 {
		c.path = c.path[:0]
		return false
	}
	for ; level < len(c.path)-1; level++ {
		at := c.path[level]
		n, err := c.tree.load(at.node.entries[at.position].Block)
		if err != nil {
			c.path, c.err = c.path[:0], err
			return false
		}
		c.path[level+1] = place{node: n}
		if direction < 0 {
			c.path[level+1].position = len(n.entries) - 1
		}
	}
	return true
}

// search is that of the node, but first tries just past the last place, where a scan's next key is.
func (p *place) search(s sought) (position int, found bool) {
	const nearby = 4
	entries := p.node.entries
	if p.position > 0 && p.position < len(entries) && entries[p.position-1].below(s) {
		for i := p.position; i < min(p.position+nearby, len(entries)); i++ {
			if !entries[i].below(s) {
				return i, !entries[i].above(s)
			}
		}
	}
	return p.node.search(s)
}
