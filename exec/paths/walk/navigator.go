package walk

import (
	"math"
	"slices"
	"strings"

	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

// navigator moves about the tree in use, and reads the names and values of its nodes.
type navigator struct {
	budget
	reader *xmltree.Reader
	tree   *xmltree.Tree
	names  []record.Name
	tests  []*nodeTest
	// top is the element that stands as a document of its own, if one does.
	top record.Node
	// root is the root that was last asked for.
	root Node
	// generation changes with the tree or the top, and so ends all that is remembered.
	generation int

	measured     record.Node
	measuredFits bool
	scope        namespaceScope

	long struct {
		key   memoKey
		value string
		// size is how much of the value was asked for.
		size int
	}
}

// memoKey names a node for as long as what was computed from it holds. The zero key names none.
type memoKey struct {
	generation, slot int
	start            record.Code
}

func (nav *navigator) keyOf(n Node) memoKey {
	if !n.Exists() {
		return memoKey{}
	}
	return memoKey{nav.generation, n.slot, n.stored.Start()}
}

// Use says which tree the context nodes that follow are in. If top is an element,
// it is the root element of a document of its own, and nothing outside it is seen.
// If it is a document or the zero Node, each node is in the document that holds it.
func (nav *navigator) Use(reader *xmltree.Reader, top record.Node) {
	if top.Exists() && top.Kind() == record.Document {
		top = record.Node{}
	}
	if reader != nav.reader && nav.err == nil && nav.reader != nil {
		nav.err = nav.reader.Err()
	}
	nav.reader = reader
	if tree := reader.Tree(); tree != nav.tree {
		nav.tree, nav.names = tree, tree.Names()
		for _, test := range nav.tests {
			test.bind(tree)
		}
	} else if top == nav.top {
		return
	}
	nav.top, nav.root, nav.measured = top, Node{}, record.Node{}
	nav.generation++
}

// Reader returns the Reader in use.
func (nav *navigator) Reader() *xmltree.Reader { return nav.reader }

// Err returns the first failure to read, or the interruption.
func (nav *navigator) Err() error {
	if nav.err == nil && nav.reader != nil {
		return nav.reader.Err()
	}
	return nav.err
}

func (nav *navigator) isTop(n record.Node) bool {
	return nav.top.Exists() && n.Start() == nav.top.Start()
}

// Root returns the root of the document that holds n. It returns no node only after a failure to read.
func (nav *navigator) Root(n Node) Node {
	if nav.top.Exists() {
		return Node{nav.top, ownRoot}
	}
	if !nav.root.Exists() || !contains(nav.root, n) {
		nav.root = At(nav.reader.AncestorAt(n.stored, 0))
	}
	return nav.root
}

func (nav *navigator) parentOf(n Node) Node {
	switch {
	case n.slot > 0:
		return At(n.stored)
	case n.slot == ownRoot:
		return Node{}
	case nav.isTop(n.stored):
		return Node{n.stored, ownRoot}
	}
	return At(nav.reader.Parent(n.stored))
}

// climbApart visits n and its ancestors, as far as the first that is or holds previous, which may be none.
func (nav *navigator) climbApart(n, previous record.Node, visit func(record.Node)) {
	for ; n.Exists() && (!previous.Exists() || !contains(At(n), At(previous))) && nav.tick(); n = nav.reader.Parent(n) {
		visit(n)
	}
}

func (nav *navigator) hasSiblings(n Node) bool {
	return contentKinds&(1<<n.Kind()) != 0 && !nav.isTop(n.stored)
}

// inOneRecord remembers its last answer, as each column of a row asks.
func (nav *navigator) inOneRecord(n record.Node) bool {
	if n != nav.measured {
		nav.measured, nav.measuredFits = n, nav.reader.InOneRecord(n)
	}
	return nav.measuredFits
}

// StringValue returns a node's string value.
func (nav *navigator) StringValue(n Node) string { return nav.valueStart(n, math.MaxInt) }

// valueStart returns a node's string value, or at least size bytes of its beginning.
func (nav *navigator) valueStart(n Node, size int) string {
	switch {
	case n.slot > 0:
		return nav.namespaceOf(n).uri
	case n.stored.FitsRecord():
		return nav.reader.StringValue(n.stored)
	}
	// This one may have to be joined, and the next context node often wants it too.
	if key := nav.keyOf(n); key != nav.long.key || size > nav.long.size {
		nav.long.key, nav.long.size, nav.long.value = key, size, nav.reader.ValueStart(n.stored, size)
	}
	return nav.long.value
}

func (nav *navigator) localName(n Node) string {
	switch {
	case n.slot > 0:
		return nav.namespaceOf(n).prefix
	case n.slot == ownRoot:
		return ""
	}
	return nav.names[n.stored.Name()].Local
}

func (nav *navigator) namespaceURI(n Node) string {
	if n.slot != 0 {
		return ""
	}
	return nav.names[n.stored.Name()].Space
}

func (nav *navigator) qualifiedName(n Node) string {
	if n.slot == 0 && n.stored.Prefix() != "" {
		return n.stored.Prefix() + ":" + nav.localName(n)
	}
	return nav.localName(n)
}

// pathOf names the steps from the root to n, without prefixes or positions.
func (nav *navigator) pathOf(n Node) string {
	var steps []string
	for ; n.Exists() && n.Kind() != record.Document; n = nav.parentOf(n) {
		steps = append(steps, stepPrefixes[n.Kind()]+nav.localName(n))
	}
	slices.Reverse(steps)
	return "/" + strings.Join(steps, "/")
}

var stepPrefixes = [...]string{
	record.Text: "text()", record.Comment: "comment()", record.ProcInst: "?",
	record.Attribute: "@", record.Namespace: "namespace::",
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

func (nav *navigator) nodeTest(axis xpath.Axis, source xpath.NodeTest) *nodeTest {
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
		nav.tests = append(nav.tests, t)
		if nav.tree != nil {
			t.bind(nav.tree)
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

func (nav *navigator) passes(t *nodeTest, n Node) bool {
	switch {
	case t.isExact && n.slot == 0:
		return n.stored.Name() == t.id
	case t.kinds&(1<<n.Kind()) == 0:
		return false
	case t.Kind != xpath.NameTest || t.AnySpace && t.Local == "":
		return true
	}
	return t.Matches(nav.namespaceURI(n), nav.localName(n))
}
