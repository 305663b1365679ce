package xmlsql

import (
	"slices"

	"xpg/exec/paths/walk"
	"xpg/internal/types"
	"xpg/nativestore"
	"xpg/sqlxml/plan"
)

// Selector finds the rows of a table whose documents pass a plan.DocumentTest.
type Selector struct {
	host        Host
	test        *plan.DocumentTest
	text, array Eval
	namespaces  namespaceList
	hints       Hints
	path        *Path
}

// NewSelector compiles the expressions of a test.
func NewSelector(host Host, test *plan.DocumentTest, compile func(plan.Expr) Eval) *Selector {
	s := &Selector{
		host: host, test: test, text: compile(test.Path),
		namespaces: newNamespaceList(test.Namespaces, compile), hints: NewHints(test.Hints, compile),
	}
	if test.NamespaceArray != nil {
		s.array = compile(test.NamespaceArray)
	}
	return s
}

// prepare reports whether there is a path to run. If there is none because of a
// fault, the statement raises that when it comes to a row.
func (s *Selector) prepare() bool {
	if s.path != nil {
		return s.path.plan != nil
	}
	text, err := s.text()
	if err == nil {
		_, err = s.namespaces.read()
	}
	if err == nil && s.array != nil {
		var array types.Value
		if array, err = s.array(); err != nil || array.IsNull() {
			return false
		}
		s.namespaces.bound, err = NamespacesOf(array)
	}
	if err != nil {
		return false
	}
	if s.path, err = NewPath(s.host, text.Text(), s.namespaces.bound); err != nil {
		return false
	}
	// string(path) has a value that is not empty only where the path has a node.
	if inner, stripped := withoutString(s.path.source); stripped && len(s.test.Hints) == 1 && s.test.Hints[0].Path == nil {
		if _, usable := s.hints.evaluate(0, s.namespaces.bound, s.host.Env); usable {
			s.path.use(inner)
		}
	}
	s.hints.Give(s.path, s.namespaces.bound)
	return s.path.plan != nil
}

// Selection is the rows that may pass a test.
type Selection struct {
	// RowIDs ascend.
	RowIDs []uint64
	// The path surely finds something in these documents of the tree, whose codes ascend.
	tree   *nativestore.Tree
	proven []nativestore.Code
	// next is the likeliest to be asked about next.
	next int
}

// Proves reports whether the test's path is known to find something in a document.
func (s *Selection) Proves(document types.Value) bool {
	source, code, _ := document.XMLNode()
	if len(s.proven) == 0 || source != s.tree {
		return false
	}
	found := s.next < len(s.proven) && s.proven[s.next] == nativestore.Code(code)
	if !found {
		s.next, found = slices.BinarySearch(s.proven, nativestore.Code(code))
	}
	s.next++
	return found
}

// Select runs the test over a column. ok is false where trying each row costs less.
func (s *Selector) Select(tree *nativestore.Tree) (rows Selection, ok bool, err error) {
	if !s.prepare() {
		return rows, false, nil
	}
	p := s.path
	if !p.plan.FindsOwners(tree, s.test.ReadsAll) {
		return rows, false, p.walker.Err()
	}
	rows.tree = tree
	if rows.RowIDs, rows.proven = p.plan.Owners(); !p.plan.IsWhole() {
		rows.proven = nil
	}
	if len(rows.RowIDs) == 0 {
		reader := tree.NewReader()
		if document := reader.First(nativestore.Everything); document.Exists() {
			p.walker.Use(reader, document)
			p.advice.consider(p.walker, walk.RootOf(document), false)
		}
	}
	return rows, true, p.walker.Err()
}

// Explain describes the search, if it is one that Select would make.
func (s *Selector) Explain(tree *nativestore.Tree, analyzed bool) []string {
	if !s.prepare() {
		return nil
	}
	lines := s.path.Explain(tree, analyzed)
	if !s.path.plan.FindsOwners(tree, s.test.ReadsAll) {
		return nil
	}
	lines[0] = "Rows By " + lines[0]
	return lines
}
