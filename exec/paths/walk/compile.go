package walk

import (
	"math"
	"strconv"

	"xpg/sqlxml/xpath"
)

// Types are static, so each expression compiles to a function of the type that its user wants.
type (
	booleanFunc = func(focus) bool
	numberFunc  = func(focus) float64
	stringFunc  = func(focus) string
)

func (w *Walker) nodeSet(e xpath.Expr) nodeSet {
	set := w.unsharedNodeSet(e)
	if isInvariant(e) {
		return w.fromRoot(set)
	}
	return set
}

func (w *Walker) unsharedNodeSet(e xpath.Expr) nodeSet {
	if w.Planner != nil {
		if source := w.Planner.SourceOf(e); source != nil {
			return &substituted{w: w, source: source, expr: e, enough: math.MaxInt}
		}
	}
	return w.walkedNodeSet(e)
}

func (w *Walker) walkedNodeSet(e xpath.Expr) nodeSet {
	switch e := e.(type) {
	case *xpath.Path:
		return w.path(e)
	case *xpath.Filter:
		return w.filter(e)
	case *xpath.Binary:
		return w.union(e)
	}
	return w.id(e.(*xpath.Call).Args[0])
}

func exists(set nodeSet) booleanFunc {
	if union, ok := set.(*either); ok {
		left, right := exists(union.left), exists(union.right)
		return func(f focus) bool { return left(f) || right(f) }
	}
	stop := func(Node) bool { return false }
	return func(f focus) bool { return !set.each(f, stop) }
}

func (w *Walker) firstValue(set nodeSet) stringFunc {
	return func(f focus) string {
		if n := set.first(f); n.Exists() {
			return w.StringValue(n)
		}
		return ""
	}
}

func (w *Walker) boolean(e xpath.Expr) booleanFunc {
	e = asFilter(e)
	switch e.Type() {
	case xpath.NodeSet:
		return oncePerDocument(w, e, exists(w.unsharedNodeSet(e)))
	case xpath.String:
		text := w.text(e)
		return func(f focus) bool { return text(f) != "" }
	case xpath.Number:
		number := w.number(e)
		return func(f focus) bool { return math.Abs(number(f)) > 0 }
	}
	b, ok := e.(*xpath.Binary)
	if !ok {
		return oncePerDocument(w, e, w.booleanCall(e.(*xpath.Call)))
	} else if b.Op.IsComparison() {
		return oncePerDocument(w, e, w.comparison(b.Left, b.Op, b.Right))
	}
	left, right := w.boolean(b.Left), w.boolean(b.Right)
	if b.Op == xpath.And {
		return func(f focus) bool { return left(f) && right(f) }
	}
	return func(f focus) bool { return left(f) || right(f) }
}

func (w *Walker) number(e xpath.Expr) numberFunc {
	switch e.Type() {
	case xpath.NodeSet, xpath.String:
		if literal, ok := e.(*xpath.StringLiteral); ok {
			return constant(xpath.ParseNumber(literal.Value))
		}
		return ofString(w, w.text(e), xpath.ParseNumber)
	case xpath.Boolean:
		boolean := w.boolean(e)
		return func(f focus) float64 {
			if boolean(f) {
				return 1
			}
			return 0
		}
	}
	switch e := e.(type) {
	case *xpath.NumberLiteral:
		return constant(e.Value)
	case *xpath.Negation:
		operand := w.number(e.Operand)
		return func(f focus) float64 { return -operand(f) }
	case *xpath.Binary:
		return arithmetic(w.number(e.Left), e.Op, w.number(e.Right))
	}
	return oncePerDocument(w, e, w.numberCall(e.(*xpath.Call)))
}

func constant[T any](value T) func(focus) T { return func(focus) T { return value } }

func arithmetic(left numberFunc, op xpath.Op, right numberFunc) numberFunc {
	switch op {
	case xpath.Add:
		return func(f focus) float64 { return left(f) + right(f) }
	case xpath.Subtract:
		return func(f focus) float64 { return left(f) - right(f) }
	case xpath.Multiply:
		return func(f focus) float64 { return left(f) * right(f) }
	case xpath.Divide:
		return func(f focus) float64 { return left(f) / right(f) }
	}
	return func(f focus) float64 { return math.Mod(left(f), right(f)) }
}

func (w *Walker) text(e xpath.Expr) stringFunc {
	switch e.Type() {
	case xpath.NodeSet:
		return oncePerDocument(w, e, w.firstValue(w.unsharedNodeSet(e)))
	case xpath.Boolean:
		boolean := w.boolean(e)
		return func(f focus) string { return strconv.FormatBool(boolean(f)) }
	case xpath.Number:
		number := w.number(e)
		return func(f focus) string { return xpath.FormatNumber(number(f)) }
	}
	if literal, ok := e.(*xpath.StringLiteral); ok {
		return constant(literal.Value)
	}
	return oncePerDocument(w, e, w.stringCall(e.(*xpath.Call)))
}
