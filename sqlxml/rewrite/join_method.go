package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

// chooseJoinMethods makes each join probe an index, hash its smaller side, or loop.
func chooseJoinMethods(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		if join, ok := node.(*plan.Join); ok {
			chooseMethod(join, options)
		}
		return node
	})
}

func chooseMethod(join *plan.Join, options Options) {
	if plan.FreeInNode(join.Right).Intersects(plan.SetOf(join.Left.Columns())) {
		moveConditionRight(join)
		return
	}
	if len(join.On) == 0 {
		return
	}
	keepsRight := join.Kind == plan.RightJoin || join.Kind == plan.FullJoin
	if join.Kind == plan.InnerJoin && worthProbing(join.Right, join.Left, join.On, options) {
		swapSides(join)
	}
	if !keepsRight && worthProbing(join.Left, join.Right, join.On, options) {
		moveConditionRight(join)
		return
	}
	keys, rest := plan.SplitKeys(join.On, plan.SetOf(join.Right.Columns()))
	keepsSides := join.Kind == plan.SemiJoin || join.Kind == plan.AntiJoin
	if keepsSides && worthPassingOuterKeys(join, keys) {
		moveConditionRight(join)
		return
	}
	join.Keys, join.On = keys, rest
	if len(keys) == 0 || keepsSides {
		return
	}
	// A hash table that does not change is built once, however often the join runs.
	if leftVaries, rightVaries := varies(join.Left), varies(join.Right); leftVaries != rightVaries {
		if rightVaries {
			swapSides(join)
		}
	} else if plan.EstimateRows(join.Left) < plan.EstimateRows(join.Right) {
		swapSides(join)
	}
}

// moveConditionRight makes the join's condition a filter of its right side, where paths and indexes can use it.
func moveConditionRight(join *plan.Join) {
	var stable []plan.Expr
	join.On, stable = partition(join.On, plan.IsVolatile)
	join.Right = filtered(join.Right, stable)
}

func swapSides(join *plan.Join) {
	join.Left, join.Right = join.Right, join.Left
	for i := range join.Keys {
		key := &join.Keys[i]
		key.Left, key.Right = key.Right, key.Left
	}
	switch join.Kind {
	case plan.LeftJoin:
		join.Kind = plan.RightJoin
	case plan.RightJoin:
		join.Kind = plan.LeftJoin
	}
}

// varies reports whether node reads an enclosing row or the working table of a recursion.
func varies(node plan.Node) bool {
	var started []*plan.CTE
	readsWork := false
	plan.Visitor{OnNode: func(n plan.Node) {
		switch n := n.(type) {
		case *plan.Recursive:
			started = append(started, n.Work)
		case *plan.CTEScan:
			readsWork = readsWork || n.CTE.Input == nil && !slices.Contains(started, n.CTE)
		}
	}}.Node(node)
	return readsWork || len(plan.FreeInNode(node)) > 0
}

// worthProbing reports whether looking up each outer row in an index of inner beats reading all of inner.
func worthProbing(outer, inner plan.Node, on []plan.Expr, options Options) bool {
	const rowsPerProbe = 20
	scan, ok := unfiltered(inner).(*plan.Scan)
	if !ok || plan.EstimateRows(outer)*rowsPerProbe > scan.Rows {
		return false
	}
	if filter, ok := inner.(*plan.Filter); ok {
		if own := bestRange(scan, filter.Conjuncts, options); own != nil && len(own.Equal) > 0 {
			return false
		}
	}
	probe := bestRange(scan, on, options)
	return probe != nil && len(probe.Equal) > 0
}
