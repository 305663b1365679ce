package walk

import "xpg/sqlxml/xpath"

func isEquality(op xpath.Op) bool { return op == xpath.Equal || op == xpath.NotEqual }

func (w *Walker) comparison(left xpath.Expr, op xpath.Op, right xpath.Expr) booleanFunc {
	if breadth(left) > breadth(right) {
		left, op, right = right, op.Swapped(), left
	}
	a, b := left.Type(), right.Type()
	switch {
	case (a == xpath.Boolean || b == xpath.Boolean) && (isEquality(op) || b == xpath.NodeSet):
		left = &xpath.Call{Function: xpath.FuncBoolean, Args: []xpath.Expr{left}}
		right = &xpath.Call{Function: xpath.FuncBoolean, Args: []xpath.Expr{right}}
	case b == xpath.NodeSet:
		return w.compareWithSet(left, op, right)
	case a == xpath.String && b == xpath.String && isEquality(op):
		x, y := w.text(left), w.text(right)
		return func(f focus) bool { return (x(f) == y(f)) == (op == xpath.Equal) }
	}
	x, y := w.number(left), w.number(right)
	return func(f focus) bool { return op.Holds(x(f), y(f)) }
}

// breadth ranks operands by how many context nodes are likely to share their nodes.
// The broader goes on the right, where it is summarized.
func breadth(e xpath.Expr) int {
	p, isPath := e.(*xpath.Path)
	switch {
	case e.Type() != xpath.NodeSet:
		return 0
	case isInvariant(e):
		return 4
	case !isPath || p.Start != nil || len(p.Steps) == 0:
		return 1
	case isLateral(p.Steps[0]):
		return 3
	case p.Steps[0].Axis.IsReverse() && p.Steps[len(p.Steps)-1].Axis != xpath.Parent:
		return 2
	}
	return 1
}

func isLateral(s xpath.Step) bool {
	return s.Axis == xpath.Following || s.Axis == xpath.FollowingSibling || s.Axis == xpath.Preceding || s.Axis == xpath.PrecedingSibling
}

func (w *Walker) compareWithSet(left xpath.Expr, op xpath.Op, right xpath.Expr) booleanFunc {
	asStrings := isEquality(op) && left.Type() != xpath.Number
	if first, rest, ok := splitLong(right); ok && isLateral(first) && left.Type() != xpath.Number {
		return w.anyString(left, w.lateralComparison(op, first, rest))
	}
	set := w.nodeSet(right)
	if _, isShared := set.(*shared); !isShared && left.Type() != xpath.NodeSet {
		return w.compareStreaming(left, op, set, asStrings)
	}
	valuesOf := w.valuesOf(set)
	if left.Type() != xpath.NodeSet && !asStrings {
		number := w.number(left)
		return func(f focus) bool { return valuesOf(f).compareNumber(number(f), op) }
	}
	var v *values
	holds := w.anyString(left, func(f focus, text string) bool {
		if v == nil {
			v = valuesOf(f)
		}
		if asStrings {
			return v.compareString(text, op)
		}
		return v.compareNumber(xpath.ParseNumber(text), op)
	})
	return func(f focus) bool {
		v = nil
		return holds(f)
	}
}

// anyString tests a string, or the value of each node of a set.
func (w *Walker) anyString(e xpath.Expr, test func(focus, string) bool) booleanFunc {
	if e.Type() != xpath.NodeSet {
		text := w.text(e)
		return func(f focus) bool { return test(f, text(f)) }
	}
	set := w.nodeSet(e)
	var current focus
	fails := func(n Node) bool { return !test(current, w.StringValue(n)) }
	return func(f focus) bool {
		current = f
		return !set.each(f, fails)
	}
}

// compareStreaming compares one value with nodes as they are found.
func (w *Walker) compareStreaming(left xpath.Expr, op xpath.Op, set nodeSet, asStrings bool) booleanFunc {
	if asStrings {
		text, wanted := w.text(left), ""
		fails := func(n Node) bool { return (w.valueStart(n, len(wanted)+1) == wanted) != (op == xpath.Equal) }
		return func(f focus) bool {
			wanted = text(f)
			return !set.each(f, fails)
		}
	}
	number, wanted := w.number(left), 0.0
	fails := func(n Node) bool { return !op.Holds(wanted, w.numberValue(n)) }
	return func(f focus) bool {
		wanted = number(f)
		return !set.each(f, fails)
	}
}
