package xpath

import "slices"

// FromRoot returns what e means when the context node is the root, with as much as
// possible said by absolute paths, which indexes can serve:
//
//	a/b           /a/b
//	(//a)[@k]/b   //a[@k]/b
//	//a = 'x'     boolean(//a[. = 'x'])
func FromRoot(e Expr) Expr {
	switch e := e.(type) {
	case *Path:
		if e.Start == nil {
			return &Path{Absolute: true, Steps: e.Steps}
		}
		return followedBy(FromRoot(e.Start), e.Steps)
	case *Filter:
		return filtered(FromRoot(e.Nodes), e.Predicates)
	case *Binary:
		return asSearch(&Binary{Op: e.Op, Left: FromRoot(e.Left), Right: FromRoot(e.Right)})
	case *Negation:
		return &Negation{Operand: FromRoot(e.Operand)}
	case *Call:
		call := &Call{Function: e.Function, Args: make([]Expr, len(e.Args))}
		for i, arg := range e.Args {
			call.Args[i] = FromRoot(arg)
		}
		return call
	}
	return e
}

func followedBy(nodes Expr, steps []Step) Expr {
	if path, ok := nodes.(*Path); ok {
		return &Path{Start: path.Start, Absolute: path.Absolute, Steps: slices.Concat(path.Steps, steps)}
	}
	return &Path{Start: nodes, Steps: steps}
}

// filtered moves into a path's last step the predicates before the first that counts positions.
func filtered(nodes Expr, predicates []Expr) Expr {
	plain := slices.IndexFunc(predicates, IsPositional)
	if plain < 0 {
		plain = len(predicates)
	}
	if path, ok := nodes.(*Path); ok && len(path.Steps) > 0 && plain > 0 {
		steps := slices.Clone(path.Steps)
		last := &steps[len(steps)-1]
		last.Predicates = slices.Concat(last.Predicates, predicates[:plain])
		nodes, predicates = &Path{Start: path.Start, Absolute: path.Absolute, Steps: steps}, predicates[plain:]
	}
	if len(predicates) == 0 {
		return nodes
	}
	return &Filter{Nodes: nodes, Predicates: predicates}
}

// asSearch turns a comparison of nodes with a literal into a search for a node that compares so.
func asSearch(b *Binary) Expr {
	if !b.Op.IsComparison() {
		return b
	}
	for _, side := range []Binary{*b, {Op: b.Op.Swapped(), Left: b.Right, Right: b.Left}} {
		if side.Left.Type() == NodeSet && isLiteral(side.Right) {
			dot := &Path{Steps: []Step{{Axis: Self, Test: NodeTest{Kind: AnyNodeTest}}}}
			found := filtered(side.Left, []Expr{&Binary{Op: side.Op, Left: dot, Right: side.Right}})
			return &Call{Function: FuncBoolean, Args: []Expr{found}}
		}
	}
	return b
}

func isLiteral(e Expr) bool {
	switch e := e.(type) {
	case *StringLiteral, *NumberLiteral:
		return true
	case *Negation:
		return isLiteral(e.Operand)
	}
	return false
}
