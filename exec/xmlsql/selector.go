package xmlsql

import (
	"cmp"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// Selector finds the rows of a table whose documents pass a plan.DocumentTest.
type Selector struct {
	host Host
	test *plan.DocumentTest
	// sides has the test and its alternatives.
	sides []side
	// paths has one for each path that a side requires. It is nil if any cannot be run.
	paths      []*Path
	isPrepared bool
	// isWhole is set if the last of them is its side's whole expression.
	isWhole bool
	compile func(plan.Expr) Eval
}

type side struct {
	test                *plan.DocumentTest
	text, array, unless Eval
	namespaces          namespaceList
	hints               Hints
}

// NewSelector compiles the expressions of a test.
func NewSelector(host Host, test *plan.DocumentTest, compile func(plan.Expr) Eval) *Selector {
	s := &Selector{host: host, test: test, compile: compile}
	s.addSides(test, compile)
	return s
}

func (s *Selector) addSides(test *plan.DocumentTest, compile func(plan.Expr) Eval) {
	added := side{test: test, text: compile(test.Path), namespaces: newNamespaceList(test.Namespaces, compile), hints: NewHints(test.Hints, compile)}
	if test.NamespaceArray != nil {
		added.array = compile(test.NamespaceArray)
	}
	if test.Unless != nil {
		added.unless = compile(test.Unless)
	}
	s.sides = append(s.sides, added)
	for _, other := range test.Or {
		s.addSides(other, compile)
	}
}

// prepare reports whether there are paths to run. If there are none because of a
// fault, the statement raises that when it comes to a row.
func (s *Selector) prepare() bool {
	for i := 0; i < len(s.sides) && !s.isPrepared; i++ {
		if !s.addPaths(&s.sides[i]) {
			s.paths = nil
			break
		}
	}
	s.isPrepared = true
	return s.paths != nil
}

func (s *Selector) addPaths(side *side) bool {
	if side.unless != nil {
		if holds, err := side.unless(); err != nil || holds.Bool() {
			return false
		}
	}
	text, err := side.text()
	if err != nil || !side.readNamespaces() {
		return false
	}
	namespaces := side.namespaces.bound
	source, err := parsePath(text.Text(), namespaces)
	if err != nil {
		return false
	}
	whole := xpath.FromRoot(source)
	required, areHinted := requiredPaths(s.host, side.test, whole, side.hints, namespaces, s.compile)
	for _, operand := range required {
		p := &Path{host: s.host, text: text.Text(), advice: newAdvice(s.host, source, text.Text(), namespaces)}
		p.use(operand)
		if areHinted {
			side.hints.Give(p, namespaces)
		}
		s.paths, s.isWhole = append(s.paths, p), operand == whole
		if p.plan == nil {
			return false
		}
	}
	return required != nil
}

func (s *side) readNamespaces() bool {
	_, err := s.namespaces.read()
	if err == nil && s.array != nil {
		var array types.Value
		if array, err = s.array(); err != nil || array.IsNull() {
			return false
		}
		s.namespaces.bound, err = NamespacesOf(array)
	}
	return err == nil
}

// begin reports whether running the paths over a column costs less than trying each row.
func (s *Selector) begin(tree *xmltree.Tree) (_ bool, err error) {
	for _, p := range s.paths {
		if !p.plan.BeginColumn(tree, demandOf(s.test)) {
			return false, p.walker.Err()
		}
	}
	return true, nil
}

func demandOf(test *plan.DocumentTest) paths.Demand {
	switch {
	case test.ReadsAll:
		return paths.ReadsAll
	case test.IsLimited:
		return paths.ReadsFew
	}
	return paths.ReadsSome
}

// Select runs the test over a column. It returns the documents that may pass, in no
// order and perhaps twice, unless trying each row costs less. If one path found them
// all, it fills in the Handover.
func (s *Selector) Select(tree *xmltree.Tree, handover *Handover) (found []paths.Match, ok bool, err error) {
	if !s.prepare() {
		return nil, false, nil
	}
	if ok, err := s.begin(tree); !ok {
		return nil, false, err
	}
	for _, p := range s.paths {
		if len(s.paths) == 1 && s.isWhole {
			handover.Located = p.plan.Locate(useOf(s.test.Origin))
			found = handover.Located.Documents()
		} else {
			found = append(found, p.plan.Locate(paths.ForRows).Documents()...)
		}
		err = cmp.Or(err, p.walker.Err())
	}
	if len(found) == 0 && err == nil {
		reader, p := tree.NewReader(), s.paths[0]
		if document := reader.First(record.Everything); document.Exists() {
			p.walker.Use(reader, document)
			p.advice.noteMiss(p.walker, walk.RootOf(document))
		}
		err = p.walker.Err()
	}
	return found, true, err
}

// Close ends the life of what Select has returned.
func (s *Selector) Close() {
	for _, p := range s.paths {
		p.close()
	}
}

// Handover takes the matches from a scan to the call or the XMLTABLE that its test
// was made from, which then need not plan and run the same path again.
type Handover struct {
	Origin  any
	Located *paths.Located
}

func useOf(origin any) paths.Use {
	if call, ok := origin.(*plan.Call); ok && call.Type() == types.Boolean {
		return paths.ForExistence
	} else if origin == nil {
		return paths.ForRows
	}
	return paths.ForNodes
}

// give hands the matches, if there are any, to a new path.
func (h *Handover) give(p *Path) {
	if h != nil && h.Located != nil {
		p.plan.Adopt(h.Located, useOf(h.Origin))
	}
}

// Explain describes the search, if it is one that Select would make.
func (s *Selector) Explain(tree *xmltree.Tree, analyzed bool) (lines []string) {
	if !s.prepare() {
		return nil
	}
	lead := "Rows By "
	for _, p := range s.paths {
		own := p.Explain(tree, analyzed)
		own[0], lead = lead+own[0], "Or By "
		lines = append(lines, own...)
	}
	if ok, _ := s.begin(tree); !ok {
		return nil
	}
	return lines
}

// requiredPaths returns absolute paths of which one must find a node in a row's document
// if the row is to pass a test, or nil. source is the test's own path, from the root. The
// test's hints are about those nodes only if areHinted is set.
func requiredPaths(host Host, test *plan.DocumentTest, source xpath.Expr, hints Hints, namespaces xpath.Namespaces,
	compile func(plan.Expr) Eval,
) (paths []xpath.Expr, areHinted bool) {
	if source.Type() == xpath.NodeSet {
		return xpath.Covering(source), true
	}
	// string(path) has a value that is not empty only where the path has a node.
	if inner, stripped := withoutString(source); stripped && len(test.Hints) == 1 && test.Hints[0].Path == nil {
		if _, usable := hints.evaluate(0, namespaces, host.Env); usable {
			return xpath.Covering(inner), true
		}
	}
	paths, fallback := xpath.Fallback(source)
	if paths == nil || test.Given == nil {
		return nil, false
	}
	result, err := constantResult(host, fallback, test.Result)
	if err != nil {
		return nil, false
	}
	// The call gives NULL for a row with no document.
	for _, result := range []types.Value{result, types.Null} {
		if holds, err := compile(test.Given(result))(); err != nil || holds.Bool() {
			return nil, false
		}
	}
	return paths, false
}

// constantResult returns what the function with a type of result makes of a scalar that reads no document.
func constantResult(host Host, scalar xpath.Expr, result *types.Type) (types.Value, error) {
	p, document := &Path{host: host}, types.Text("<any/>")
	p.env = host.Env
	p.use(scalar)
	defer p.close()
	switch {
	case result == types.Boolean:
		return p.Exists(document)
	case result.IsArray():
		return p.Matches(document)
	}
	return p.FirstText(document)
}
