package xmlsql

import (
	"xpg/exec/paths"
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

// Select runs the test over a column. It returns nil where trying each row costs less.
func (s *Selector) Select(tree *nativestore.Tree) (*paths.Selection, error) {
	if !s.prepare() {
		return nil, nil
	}
	p := s.path
	if !p.plan.BeginSelection(tree, s.test.ReadsAll) {
		return nil, p.walker.Err()
	}
	found := p.plan.Select(useOf(s.test.Origin))
	if len(found.Documents()) == 0 {
		reader := tree.NewReader()
		if document := reader.First(nativestore.Everything); document.Exists() {
			p.walker.Use(reader, document)
			p.advice.consider(p.walker, walk.RootOf(document), false)
		}
	}
	return found, p.walker.Err()
}

// Close ends the life of what Select has returned.
func (s *Selector) Close() { s.path.close() }

// Handover takes a Selection from a scan to the call or the XMLTABLE that its test
// was made from, which then need not plan and run the same path again.
type Handover struct {
	Origin    any
	Selection *paths.Selection
}

func useOf(origin any) paths.Use {
	if call, ok := origin.(*plan.Call); ok && call.Type() == types.Boolean {
		return paths.ForExistence
	} else if origin == nil {
		return paths.ForRows
	}
	return paths.ForNodes
}

// give hands the Selection, if there is one, to a new path.
func (h *Handover) give(p *Path) {
	if h != nil && h.Selection != nil && p.plan.Adopt(h.Selection, useOf(h.Origin)) {
		p.opener = opener{reader: h.Selection.Tree().NewReader()}
	}
}

// Explain describes the search, if it is one that Select would make.
func (s *Selector) Explain(tree *nativestore.Tree, analyzed bool) []string {
	if !s.prepare() {
		return nil
	}
	lines := s.path.Explain(tree, analyzed)
	if !s.path.plan.BeginSelection(tree, s.test.ReadsAll) {
		return nil
	}
	lines[0] = "Rows By " + lines[0]
	return lines
}
