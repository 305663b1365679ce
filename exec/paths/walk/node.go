package walk

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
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

func (w *Walker) isTop(n record.Node) bool { return w.top.Exists() && n.Start() == w.top.Start() }

// rootOf returns no node only after a failure to read.
func (w *Walker) rootOf(n Node) Node {
	if w.top.Exists() {
		return Node{w.top, ownRoot}
	}
	if !w.root.Exists() || !contains(w.root, n) {
		w.root = At(w.reader.AncestorAt(n.stored, 0))
	}
	return w.root
}

func contains(outer, inner Node) bool {
	start := inner.stored.Start()
	return outer.stored.Start() <= start && start <= outer.stored.End()
}

func (w *Walker) parentOf(n Node) Node {
	switch {
	case n.slot > 0:
		return At(n.stored)
	case n.slot == ownRoot:
		return Node{}
	case w.isTop(n.stored):
		return Node{n.stored, ownRoot}
	}
	return At(w.reader.Parent(n.stored))
}

// StringValue returns a node's string value.
func (w *Walker) StringValue(n Node) string { return w.valueStart(n, math.MaxInt) }

// valueStart returns a node's string value, or at least size bytes of its beginning.
func (w *Walker) valueStart(n Node, size int) string {
	switch {
	case n.slot > 0:
		return w.namespaceOf(n).uri
	case n.stored.FitsRecord():
		return w.reader.StringValue(n.stored)
	}
	// This one may have to be joined, and the next context node often wants it too.
	if key := w.keyOf(n); key != w.long.key || size > w.long.size {
		w.long.key, w.long.size, w.long.value = key, size, w.reader.ValueStart(n.stored, size)
	}
	return w.long.value
}

func (w *Walker) localName(n Node) string {
	switch {
	case n.slot > 0:
		return w.namespaceOf(n).prefix
	case n.slot == ownRoot:
		return ""
	}
	return w.names[n.stored.Name()].Local
}

func (w *Walker) namespaceURI(n Node) string {
	if n.slot != 0 {
		return ""
	}
	return w.names[n.stored.Name()].Space
}

func (w *Walker) qualifiedName(n Node) string {
	if n.slot == 0 && n.stored.Prefix() != "" {
		return n.stored.Prefix() + ":" + w.localName(n)
	}
	return w.localName(n)
}

// pathOf names the steps from the root to n, without prefixes or positions.
func (w *Walker) pathOf(n Node) string {
	var steps []string
	for ; n.Exists() && n.Kind() != record.Document; n = w.parentOf(n) {
		steps = append(steps, stepPrefixes[n.Kind()]+w.localName(n))
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}

var stepPrefixes = [...]string{
	record.Text: "text()", record.Comment: "comment()", record.ProcInst: "?",
	record.Attribute: "@", record.Namespace: "namespace::",
}

type namespace struct{ prefix, uri string }

func (w *Walker) namespaceOf(n Node) namespace {
	if all := w.namespacesOf(n.stored); n.slot <= len(all) {
		return all[n.slot-1]
	}
	return namespace{}
}

// namespacesOf lists the namespaces in scope on an element, in libxml2's order.
func (w *Walker) namespacesOf(element record.Node) []namespace {
	var found []namespace
	declared := map[string]bool{"xml": true}
	for n := element; n.Exists() && w.tick(); n = w.reader.Parent(n) {
		for in := w.reader.FirstChild(n); in.Exists() && in.InStartTag(); in = w.reader.Next(in, n.End()) {
			if prefix := w.names[in.Name()].Local; in.Kind() == record.Namespace && !declared[prefix] {
				declared[prefix] = true
				ns := namespace{prefix, w.reader.StringValue(in)}
				if ns.uri != "" && (!w.top.Exists() || n.Depth() >= w.top.Depth() || w.topUses(ns)) {
					found = append(found, ns)
				}
			}
		}
	}
	found = append(found, namespace{"xml", xmltext.XMLNamespace})
	slices.Reverse(found)
	return found
}

// topUses reports whether an outer namespace would be declared on a copy of the top.
func (w *Walker) topUses(ns namespace) bool {
	for n := w.top; n.Exists() && w.tick(); n = w.reader.Next(n, w.top.End()) {
		if w.names[n.Name()].Space == ns.uri && n.Prefix() == ns.prefix {
			return true
		}
	}
	return false
}

// nodeTest is a step's test, bound to the names of the tree in use.
type nodeTest struct {
	xpath.NodeTest
	// kinds has a bit for each kind of node that can pass.
	kinds uint8
	// isExact is set when one name passes; id is that name, or absent.
	isExact bool
	name    record.Name
	id      record.NameID
}

const (
	absent       = ^record.NameID(0)
	contentKinds = 1<<record.Element | 1<<record.Text | 1<<record.Comment | 1<<record.ProcInst
)

func (w *Walker) nodeTest(axis xpath.Axis, source xpath.NodeTest) *nodeTest {
	principal, onAxis := record.Element, uint8(0xFF)
	switch axis {
	case xpath.Attribute, descendantAttribute:
		principal, onAxis = record.Attribute, 1<<record.Attribute
	case xpath.Namespace:
		principal = record.Namespace
	case xpath.Child, xpath.Descendant, xpath.Following, xpath.FollowingSibling, xpath.Preceding, xpath.PrecedingSibling:
		onAxis = contentKinds
	}
	t := &nodeTest{NodeTest: source, kinds: onAxis}
	if source.Kind == xpath.AnyNodeTest {
		return t
	}
	kind := [...]record.Kind{
		xpath.NameTest: principal, xpath.TextTest: record.Text,
		xpath.CommentTest: record.Comment, xpath.ProcInstTest: record.ProcInst,
	}[source.Kind]
	t.kinds &= 1 << kind
	t.name = record.Name{Kind: kind, Space: source.Space, Local: source.Local}
	t.isExact = t.kinds != 0 && (source.Local != "" && !source.AnySpace || kind == record.Text || kind == record.Comment)
	if t.isExact {
		w.tests = append(w.tests, t)
		if w.tree != nil {
			t.bind(w.tree)
		}
	}
	return t
}

func (t *nodeTest) bind(tree *xmltree.Tree) {
	var found bool
	if t.id, found = tree.Lookup(t.name); !found {
		t.id = absent
	}
}

func (w *Walker) passes(t *nodeTest, n Node) bool {
	switch {
	case t.isExact && n.slot == 0:
		return n.stored.Name() == t.id
	case t.kinds&(1<<n.Kind()) == 0:
		return false
	case t.Kind != xpath.NameTest || t.AnySpace && t.Local == "":
		return true
	}
	return t.Matches(w.namespaceURI(n), w.localName(n))
}
