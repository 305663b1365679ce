package xpath

import "slices"

// Covering returns absolute paths that between them find all the nodes of a node-set, and
// perhaps more. It returns nil if there are none such. The node-set must come from FromRoot.
func Covering(nodes Expr) []Expr {
	switch e := nodes.(type) {
	case *Path:
		if e.Start != nil {
			return eachCovering(e.Start, func(path Expr) Expr { return followedBy(path, e.Steps) })
		} else if len(e.Steps) > 0 {
			return []Expr{e}
		}
	case *Filter:
		plain := slices.DeleteFunc(slices.Clone(e.Predicates), IsPositional)
		return eachCovering(e.Nodes, func(path Expr) Expr { return filtered(path, plain) })
	case *Binary:
		if left, right := Covering(e.Left), Covering(e.Right); left != nil && right != nil {
			return append(left, right...)
		}
	}
	return nil
}

func eachCovering(nodes Expr, extend func(Expr) Expr) []Expr {
	// Each path gets its own copy of what follows the union.
	const mostCopies = 16
	paths := Covering(nodes)
	if len(paths) > mostCopies {
		return nil
	}
	for i, path := range paths {
		paths[i] = extend(path)
	}
	return paths
}

var (
	noNodes    = &Path{Absolute: true, Steps: []Step{{Axis: Parent, Test: NodeTest{Kind: AnyNodeTest}}}}
	falseValue = &Call{Function: FuncFalse}
)

// Fallback returns absolute paths, and an expression that reads no document: the value of e
// in any document where those paths find nothing. That is nil if e reads the document in
// some other way. e must come from FromRoot.
func Fallback(e Expr) (paths []Expr, value Expr) {
	if e.Type() == NodeSet {
		paths = Covering(e)
		if paths == nil {
			return nil, nil
		}
		return paths, noNodes
	}
	switch e := e.(type) {
	case *Binary:
		return fallbackOfBinary(e)
	case *Negation:
		paths, value = Fallback(e.Operand)
		if value == nil {
			return nil, nil
		}
		return paths, &Negation{Operand: value}
	case *Call:
		return fallbackOfCall(e)
	}
	return nil, e
}

func fallbackOfBinary(e *Binary) (paths []Expr, value Expr) {
	leftPaths, left := Fallback(e.Left)
	rightPaths, right := Fallback(e.Right)
	isFalse := func(value Expr) bool { return value == Expr(noNodes) || value == Expr(falseValue) }
	switch {
	case e.Op == And && isFalse(left):
		return leftPaths, falseValue
	case e.Op == And && isFalse(right):
		return rightPaths, falseValue
	case left == nil || right == nil:
		return nil, nil
	}
	return append(leftPaths, rightPaths...), &Binary{Op: e.Op, Left: left, Right: right}
}

func fallbackOfCall(e *Call) (paths []Expr, value Expr) {
	if e.ownNeeds() != 0 {
		return nil, nil
	}
	call := &Call{Function: e.Function}
	for _, arg := range e.Args {
		own, value := Fallback(arg)
		if value == nil {
			return nil, nil
		}
		paths, call.Args = append(paths, own...), append(call.Args, value)
	}
	if call.Function == FuncBoolean && call.Args[0] == Expr(noNodes) {
		return paths, falseValue
	}
	return paths, call
}
