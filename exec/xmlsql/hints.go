package xmlsql

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/exec/paths/walk"
	"xpg/internal/types"
	"xpg/nativestore"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite/twig"
	"xpg/sqlxml/xpath"
)

// Hints turns what a statement asks of a path's nodes into tests for the value index.
// It drops a hint that it cannot use or evaluate: the statement raises that error itself.
type Hints struct {
	hints         []plan.PathHint
	paths, values []Eval
}

// NewHints compiles the expressions of some hints.
func NewHints(hints []plan.PathHint, compile func(plan.Expr) Eval) Hints {
	h := Hints{hints, make([]Eval, len(hints)), make([]Eval, len(hints))}
	for i, hint := range hints {
		if h.values[i] = compile(hint.Value); hint.Path != nil {
			h.paths[i] = compile(hint.Path)
		}
	}
	return h
}

// Give hands the hints to a path.
func (h Hints) Give(p *Path, namespaces xpath.Namespaces) {
	if len(h.hints) == 0 || p.plan == nil {
		return
	}
	var given []twig.Hint
	for i := range h.hints {
		hint, ok := h.evaluate(i, namespaces, p.host.Env)
		if !ok {
			continue
		}
		// Both ends of a range are about one value, so they make one narrower probe.
		if other := slices.IndexFunc(given, func(other twig.Hint) bool {
			return other.Test.Kind == twig.InRange && hint.Test.Kind == twig.InRange && other.Path.String() == hint.Path.String()
		}); other >= 0 {
			test := &given[other].Test
			test.Least, test.Most = max(test.Least, hint.Test.Least), min(test.Most, hint.Test.Most)
		} else {
			given = append(given, hint)
		}
	}
	p.plan.SetHints(given)
}

func (h Hints) evaluate(i int, namespaces xpath.Namespaces, env *types.Env) (hint twig.Hint, ok bool) {
	source, viaString := h.hints[i], false
	if hint.Path = (&xpath.Path{}); h.paths[i] != nil {
		text, err := h.paths[i]()
		if err != nil {
			return hint, false
		}
		e, err := xpath.Parse(text.Text(), namespaces)
		if err != nil {
			return hint, false
		}
		e, viaString = withoutString(e)
		if hint.Path, ok = e.(*xpath.Path); !ok || hint.Path.Absolute || hint.Path.Start != nil {
			return hint, false
		}
	}
	value, err := h.values[i]()
	if err != nil || value.IsNull() {
		return hint, false
	}
	typ, values := source.Value.Type(), []types.Value{value}
	if typ.IsArray() {
		typ, values = typ.Elem, slices.DeleteFunc(slices.Clone(value.Array().Values), types.Value.IsNull)
	}
	for _, value := range values {
		test := valueTest(source, typ, value, env)
		if test == nil || test.Kind == twig.Equals && test.Text == "" && (viaString || source.Path == nil) {
			return hint, false
		}
		hint.Test.Either = append(hint.Test.Either, *test)
	}
	if hint.Test.Kind = twig.AnyOf; len(values) == 1 {
		hint.Test = hint.Test.Either[0]
	}
	return hint, true
}

// withoutString returns the path in string(path), which has a node unless the string is empty.
func withoutString(e xpath.Expr) (_ xpath.Expr, stripped bool) {
	if call, ok := e.(*xpath.Call); ok && call.Function == xpath.FuncString && len(call.Args) == 1 && call.Args[0].Type() == xpath.NodeSet {
		return call.Args[0], true
	}
	return e, false
}

var comparisons = map[string]xpath.Op{
	"=": xpath.Equal, "<": xpath.Less, "<=": xpath.LessOrEqual, ">": xpath.Greater, ">=": xpath.GreaterOrEqual,
}

func valueTest(hint plan.PathHint, typ *types.Type, value types.Value, env *types.Env) *twig.ValueTest {
	if typ.Category == types.NumericCategory {
		text, err := typ.Text(value, env)
		number, parseErr := strconv.ParseFloat(text, 64)
		if typ == types.Float8 {
			number = value.Float()
		}
		if err != nil || parseErr != nil || math.IsNaN(number) {
			return nil
		}
		return twig.Compared(comparisons[hint.Operator], number)
	}
	test := &twig.ValueTest{Kind: twig.Equals, Text: value.Text()}
	if hint.Operator == "~~" {
		// A node's XML may begin as its string value does not.
		if end := strings.IndexAny(test.Text, `%_\`); end == 0 || end > 0 && hint.Escaped {
			return nil
		} else if end > 0 {
			test.Kind, test.Text = twig.StartsWith, test.Text[:end]
		}
	}
	// Without markup, a node's XML is its string value.
	if hint.Escaped && strings.ContainsAny(test.Text, "<&") {
		return nil
	}
	return test
}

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
		if array, err = s.array(); array.IsNull() {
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
	// IsExact says that the path finds something in each of them.
	IsExact bool
}

// Select runs the test over a column. ok is false where trying each row costs less.
func (s *Selector) Select(tree *nativestore.Tree) (rows Selection, ok bool, err error) {
	if !s.prepare() {
		return rows, false, nil
	}
	p := s.path
	if rows.RowIDs, ok = p.plan.Owners(tree); ok && len(rows.RowIDs) == 0 {
		reader := tree.NewReader()
		if document := reader.First(nativestore.Everything); document.Exists() {
			p.walker.Use(reader, document)
			p.advice.consider(p.walker, walk.RootOf(document), false)
		}
	}
	rows.IsExact = ok && p.plan.IsWhole()
	return rows, ok, p.walker.Err()
}

// Explain describes the search, if it is one that Select would make.
func (s *Selector) Explain(tree *nativestore.Tree, analyzed bool) []string {
	if !s.prepare() {
		return nil
	}
	lines := s.path.Explain(tree, analyzed)
	if !s.path.plan.FindsOwners(tree) {
		return nil
	}
	lines[0] = "Rows By " + lines[0]
	return lines
}
