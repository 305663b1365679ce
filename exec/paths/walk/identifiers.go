package walk

import "xpg/sqlxml/xpath"

// Identifier computes node-id() of a node-set as a number, for one context node after another.
type Identifier struct {
	w *Walker
	// nodes is nil for the context node itself.
	nodes *Expr
	// above is the test of a set that is the nearest ancestor, or the parent, to pass it.
	above  *nodeTest
	levels int
}

// Identifier prepares node-id(e).
func (w *Walker) Identifier(e xpath.Expr) *Identifier {
	id := &Identifier{w: w}
	path, _ := e.(*xpath.Path)
	isRelative := path != nil && !path.Absolute && path.Start == nil
	if isRelative && len(path.Steps) == 0 {
		return id
	}
	id.nodes = w.Compile(e)
	if !isRelative || len(path.Steps) > 1 {
		return id
	}
	switch s := path.Steps[0]; {
	case s.Axis == xpath.Parent && len(s.Predicates) == 0:
		id.above, id.levels = w.nodeTest(s.Axis, s.Test), 1
	case s.Axis == xpath.Ancestor && len(s.Predicates) > 0 && isOnlyFirst(s.Predicates):
		// A longer climb is left to the step, which remembers its way.
		id.above, id.levels = w.nodeTest(s.Axis, s.Test), 4
	}
	return id
}

// Each calls give with the position of each context and the id from there, which is 0 if
// the set is empty. It stops when give returns false.
func (id *Identifier) Each(contexts []Node, give func(position int, id uint64) bool) {
	// Siblings come one after another, and have the same ancestors.
	var parent Node
	var found uint64
	for i, n := range contexts {
		switch {
		case id.nodes == nil:
			found = n.id()
		case id.above == nil || n.slot != 0:
			parent, found = Node{}, id.nodes.First(n).id()
		case !parent.Exists() || n.depth() != parent.depth()+1 || !contains(parent, n):
			parent = id.w.parentOf(n)
			found = id.climb(n, parent).id()
		}
		if !give(i, found) {
			return
		}
	}
}

func (id *Identifier) climb(from, n Node) Node {
	for level := 1; n.Exists() && !id.w.passes(id.above, n); level++ {
		if level == id.levels && level == 1 {
			return Node{}
		} else if level == id.levels {
			return id.nodes.First(from)
		}
		n = id.w.parentOf(n)
	}
	return n
}

// id is the number that node-id() gives, or 0 for no node.
func (n Node) id() uint64 {
	if !n.Exists() {
		return 0
	}
	return uint64(n.stored.Start()) + uint64(max(n.slot, 0))
}
