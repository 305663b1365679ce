// Package walk evaluates all of XPath 1.0 by moving through a tree's records. It
// uses no index, so it serves any tree, and is the oracle for the path plans.
//
// An expression compiles to closures and small structs that own their buffers, so
// evaluation allocates nothing for each node. Three things keep it near linear:
// a step takes its context nodes as a set (sets.go), a step that keeps scanning the
// same nodes lists them once (windows.go), and a path that many context nodes share
// is evaluated once and hashed (memo.go).
//
// It imports nativestore and the XPath parser. A Walker, with what it compiled,
// belongs to one goroutine.
package walk

import (
	"xpg/internal/memory"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

// Walker is what the expressions of one run share. After a failure they return
// empty answers, so check Err before trusting one.
type Walker struct {
	// Substitute, if set, is offered each node-set expression as it is compiled. It
	// may return another way to find the same nodes.
	Substitute func(e xpath.Expr) Source

	interrupted func() error
	ticks       int
	err         error
	account     *memory.Account
	// buffers is the charge for the nodes that the compiled expressions have room for, which is bufferBytes.
	buffers     memory.Hold
	bufferBytes int
	// hashed is the charge for the largest table of string values.
	hashed memory.Hold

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

	long struct {
		key   memoKey
		value string
		// size is how much of the value was asked for.
		size int
	}
	ids struct {
		key      memoKey
		elements map[string]record.Node
	}
}

// New returns a Walker. It polls interrupted, which may be nil, as it works.
func New(interrupted func() error) *Walker { return &Walker{interrupted: interrupted} }

// Use says which tree the context nodes that follow are in. If top is an element,
// it is the root element of a document of its own, and nothing outside it is seen.
// If it is a document or the zero Node, each node is in the document that holds it.
func (w *Walker) Use(reader *xmltree.Reader, top record.Node) {
	if top.Exists() && top.Kind() == record.Document {
		top = record.Node{}
	}
	if reader != w.reader && w.err == nil && w.reader != nil {
		w.err = w.reader.Err()
	}
	w.reader = reader
	if tree := reader.Tree(); tree != w.tree {
		w.tree, w.names = tree, tree.Names()
		for _, test := range w.tests {
			test.bind(tree)
		}
	} else if top == w.top {
		return
	}
	w.top, w.root, w.measured = top, Node{}, record.Node{}
	w.generation++
}

// Reader returns the Reader in use.
func (w *Walker) Reader() *xmltree.Reader { return w.reader }

// Err returns the first failure to read, or the interruption.
func (w *Walker) Err() error {
	if w.err == nil && w.reader != nil {
		return w.reader.Err()
	}
	return w.err
}

// tick counts a unit of work, and reports whether to go on.
func (w *Walker) tick() bool {
	w.ticks--
	return w.ticks > 0 || w.poll()
}

// spend counts the work of going over a text, which brings the next poll nearer, and returns the text.
func (w *Walker) spend(text string) string {
	const bytesPerTick = 256
	w.ticks -= len(text) / bytesPerTick
	return text
}

func (w *Walker) poll() bool {
	if w.err == nil && w.interrupted != nil {
		w.err = w.interrupted()
	}
	if w.err == nil {
		w.ticks = 1024
	}
	return w.err == nil
}

// Expr is a compiled expression. Its methods take the context node, and convert
// the result as XPath's boolean(), number() and string() do.
type Expr struct {
	w        *Walker
	source   xpath.Expr
	shortCut shortCut
	// Each form is compiled when it is first used.
	nodes   nodeSet
	boolean booleanFunc
	number  numberFunc
	text    stringFunc
}

// Compile prepares e for evaluation.
func (w *Walker) Compile(e xpath.Expr) *Expr {
	compiled := &Expr{w: w, source: e}
	if e.Type() == xpath.NodeSet {
		compiled.nodes = w.nodeSet(e)
		compiled.shortCut = w.shortCut(e, compiled.nodes)
	}
	return compiled
}

// Type is the expression's own type.
func (e *Expr) Type() xpath.Type { return e.source.Type() }

// Nodes returns a node-set's nodes in document order. The slice is e's own, and
// lasts until e is next evaluated.
func (e *Expr) Nodes(context Node) []Node { return e.nodes.all(alone(context)) }

// First returns a node-set's first node, or the zero Node.
func (e *Expr) First(context Node) Node { return e.nodes.first(alone(context)) }

// Count counts a node-set's nodes.
func (e *Expr) Count(context Node) int { return e.nodes.count(alone(context)) }

// Boolean evaluates e as a boolean. It stops at a node-set's first node.
func (e *Expr) Boolean(context Node) bool { return e.booleanAt(alone(context)) }

func (e *Expr) booleanAt(f focus) bool {
	if e.boolean == nil && e.nodes != nil {
		e.boolean = exists(e.nodes)
	} else if e.boolean == nil {
		e.boolean = e.w.boolean(e.source)
	}
	return e.boolean(f)
}

// Number evaluates e as a number.
func (e *Expr) Number(context Node) float64 { return e.numberAt(alone(context)) }

func (e *Expr) numberAt(f focus) float64 {
	if e.number == nil {
		e.number = e.w.number(e.source)
	}
	return e.number(f)
}

// Text evaluates e as a string.
func (e *Expr) Text(context Node) string {
	if e.text == nil && e.nodes != nil {
		e.text = e.w.firstValue(e.nodes)
	} else if e.text == nil {
		e.text = e.w.text(e.source)
	}
	return e.text(alone(context))
}

// Holds evaluates e as a predicate on the node at a position, from 1, among size nodes.
func (e *Expr) Holds(n Node, position, size int) bool {
	if e.Type() == xpath.Number {
		return e.numberAt(focus{n, position, size}) == float64(position)
	}
	return e.booleanAt(focus{n, position, size})
}

// focus is XPath's context.
type focus struct {
	node           Node
	position, size int
}

func alone(n Node) focus { return focus{n, 1, 1} }
