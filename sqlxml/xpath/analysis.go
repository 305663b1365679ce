package xpath

import "slices"

// Needs says which parts of its context an expression reads.
type Needs uint8

// The parts of a context. An expression that needs at most the root has one value
// throughout a document.
const (
	NeedsNode Needs = 1 << iota
	NeedsPosition
	NeedsSize
	NeedsRoot
)

// NeedsOf finds what e reads of its context. Predicates inside e have contexts of
// their own and do not count.
func NeedsOf(e Expr) Needs {
	switch e := e.(type) {
	case *Path:
		if e.Start != nil {
			return NeedsOf(e.Start)
		} else if e.Absolute {
			return NeedsRoot
		}
		return NeedsNode
	case *Filter:
		return NeedsOf(e.Nodes)
	case *Binary:
		return NeedsOf(e.Left) | NeedsOf(e.Right)
	case *Negation:
		return NeedsOf(e.Operand)
	case *Call:
		needs := e.ownNeeds()
		for _, arg := range e.Args {
			needs |= NeedsOf(arg)
		}
		return needs
	}
	return 0
}

func (c *Call) ownNeeds() Needs {
	switch {
	case c.Function == FuncPosition:
		return NeedsPosition
	case c.Function == FuncLast:
		return NeedsSize
	case c.Function == FuncID:
		return NeedsRoot
	case c.Function == FuncLang, len(c.Args) == 0 && signatures[c.Function].maxArgs == 1:
		return NeedsNode
	}
	return 0
}

// IsPositional reports whether a predicate depends on a node's place among the others.
func IsPositional(predicate Expr) bool {
	return predicate.Type() == Number || NeedsOf(predicate)&(NeedsPosition|NeedsSize) != 0
}

// Inspect calls visit for e and, wherever it returns true, for the expressions
// inside, predicates included.
func Inspect(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	each := func(list ...Expr) {
		for _, inner := range list {
			Inspect(inner, visit)
		}
	}
	switch e := e.(type) {
	case *Path:
		each(e.Start)
		for _, step := range e.Steps {
			each(step.Predicates...)
		}
	case *Filter:
		each(e.Nodes)
		each(e.Predicates...)
	case *Binary:
		each(e.Left, e.Right)
	case *Negation:
		each(e.Operand)
	case *Call:
		each(e.Args...)
	}
}

// IsLocal reports whether e, with all that is in it, reads only the subtree of its context node.
func IsLocal(e Expr) bool {
	isLocal := true
	Inspect(e, func(e Expr) bool {
		switch e := e.(type) {
		case *Path:
			isLocal = isLocal && !e.Absolute && !slices.ContainsFunc(e.Steps, func(s Step) bool { return s.Axis > Self })
		case *Call:
			isLocal = isLocal && e.Function != FuncID && e.Function != FuncLang && e.Function != FuncNodePath
		}
		return isLocal
	})
	return isLocal
}
