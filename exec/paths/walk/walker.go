package walk

import (
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Walker is what the expressions of one run share. After a failure they return
// empty answers, so check Err before trusting one.
type Walker struct {
	navigator
	// Planner is nil if every node-set is walked.
	Planner Planner

	ids struct {
		key      memoKey
		elements map[string]record.Node
	}
}

// New returns a Walker. It polls interrupted, which may be nil, as it works.
func New(interrupted func() error) *Walker {
	w := &Walker{}
	w.interrupted = interrupted
	return w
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
