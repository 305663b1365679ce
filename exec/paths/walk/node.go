package walk

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Node is a node of XPath's data model, which has two kinds that no tree holds:
// an element's namespace nodes, and the root above an element that stands as a
// document. Both borrow the element. The zero Node is none.
type Node struct {
	stored record.Node
	// slot is 0 for the stored node, ownRoot, or a namespace's number from 1.
	slot int
}

const ownRoot = -1

// At returns a stored node as a Node.
func At(stored record.Node) Node { return Node{stored: stored} }

// RootOf returns the root node of a document, or of an element that stands as one.
func RootOf(top record.Node) Node {
	if top.Kind() == record.Document {
		return At(top)
	}
	return Node{top, ownRoot}
}

// Exists reports whether n is a node.
func (n Node) Exists() bool { return n.stored.Exists() }

// Stored returns the node of the tree that n is, or the element that it borrows.
func (n Node) Stored() record.Node { return n.stored }

// Kind returns what kind of node n is.
func (n Node) Kind() record.Kind {
	switch n.slot {
	case 0:
		return n.stored.Kind()
	case ownRoot:
		return record.Document
	}
	return record.Namespace
}

func (n Node) depth() int { return n.stored.Depth() + min(n.slot, 1) }

// end is the last code that is not after n and its descendants.
func (n Node) end() record.Code {
	if n.slot > 0 {
		return n.stored.Start()
	}
	return n.stored.End()
}

func compareNodes(a, b Node) int {
	if x, y := a.stored.Start(), b.stored.Start(); x != y {
		return cmp.Compare(x, y)
	}
	return a.slot - b.slot
}

// sameNode holds also for a record that was read twice, where == does not.
func sameNode(a, b Node) bool { return compareNodes(a, b) == 0 }

// inOrder sorts nodes and drops repeats, in place.
func inOrder(nodes []Node) []Node {
	for i := 1; i < len(nodes); i++ {
		if compareNodes(nodes[i-1], nodes[i]) >= 0 {
			slices.SortFunc(nodes, compareNodes)
			return slices.CompactFunc(nodes, sameNode)
		}
	}
	return nodes
}

func contains(outer, inner Node) bool {
	start := inner.stored.Start()
	return outer.stored.Start() <= start && start <= outer.stored.End()
}

// descendantAttribute is "//@" as one step.
const descendantAttribute xpath.Axis = 100

// visitor takes a node and reports whether it wants more. So do the functions that call one.
type visitor func(Node) bool

// focus is XPath's context.
type focus struct {
	node           Node
	position, size int
}

func alone(n Node) focus { return focus{n, 1, 1} }
