package plan

import "slices"

// Visitor is called for everything below a node or an expression, parents first,
// subqueries included. Either function may be nil.
type Visitor struct {
	OnNode func(Node)
	OnExpr func(Expr)
}

// Node visits n and all that it holds.
func (v Visitor) Node(n Node) {
	if v.OnNode != nil {
		v.OnNode(n)
	}
	for _, e := range n.Exprs() {
		v.Expr(*e)
	}
	for _, input := range n.Inputs() {
		v.Node(*input)
	}
}

// Expr visits e and all that it holds.
func (v Visitor) Expr(e Expr) {
	if v.OnExpr != nil {
		v.OnExpr(e)
	}
	if subquery, ok := e.(*Subquery); ok {
		v.Node(subquery.Root)
	}
	for _, operand := range e.Operands() {
		v.Expr(operand)
	}
}

// Contains reports whether match holds for e or for anything in it, subqueries included.
func Contains(e Expr, match func(Expr) bool) bool {
	found := false
	Visitor{OnExpr: func(e Expr) { found = found || match(e) }}.Expr(e)
	return found
}

// Size counts e and its operands at any depth, each as often as it occurs, but not the plans
// of subqueries. It stops counting once it is past limit.
func Size(e Expr, limit int) int {
	size := 1
	for _, operand := range e.Operands() {
		if size > limit {
			break
		}
		size += Size(operand, limit-size)
	}
	return size
}

// MapOperands applies f to the operands of e. It returns e itself if none changes.
func MapOperands(e Expr, f func(Expr) Expr) Expr {
	operands := e.Operands()
	var changed []Expr
	for i, operand := range operands {
		mapped := f(operand)
		if mapped != operand && changed == nil {
			changed = slices.Clone(operands)
		}
		if changed != nil {
			changed[i] = mapped
		}
	}
	if changed == nil {
		return e
	}
	return e.WithOperands(changed)
}

// Replace rewrites e from the top down: where f returns an expression, that takes the
// place of the one it was given. The nodes of subqueries are changed in place.
func Replace(e Expr, f func(Expr) Expr) Expr {
	if replaced := f(e); replaced != nil {
		return replaced
	}
	if subquery, ok := e.(*Subquery); ok {
		ReplaceInNode(subquery.Root, f)
	}
	return MapOperands(e, func(operand Expr) Expr { return Replace(operand, f) })
}

// ReplaceInNode applies Replace to every expression of n and of its inputs.
func ReplaceInNode(n Node, f func(Expr) Expr) {
	for _, e := range n.Exprs() {
		*e = Replace(*e, f)
	}
	for _, input := range n.Inputs() {
		ReplaceInNode(*input, f)
	}
}

// Substitute replaces columns by expressions, as Replace does.
func Substitute(e Expr, values map[*Column]Expr) Expr {
	return Replace(e, func(e Expr) Expr {
		if column, ok := e.(*Column); ok {
			return values[column]
		}
		return nil
	})
}

// TransformNodes rewrites every node below and including *root, children first, subqueries included.
func TransformNodes(root *Node, f func(Node) Node) {
	for _, input := range (*root).Inputs() {
		TransformNodes(input, f)
	}
	for _, subquery := range Subqueries(*root) {
		TransformNodes(&subquery.Root, f)
	}
	*root = f(*root)
}

// Subqueries lists the subqueries in n's own expressions, but not those nested in their plans.
func Subqueries(n Node) []*Subquery {
	var found []*Subquery
	var search func(Expr)
	search = func(e Expr) {
		if subquery, ok := e.(*Subquery); ok {
			found = append(found, subquery)
		}
		for _, operand := range e.Operands() {
			search(operand)
		}
	}
	for _, e := range n.Exprs() {
		search(*e)
	}
	return found
}
