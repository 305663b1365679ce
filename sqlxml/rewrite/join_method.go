package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

// subqueriesToJoins turns a filter's IN, EXISTS and NOT EXISTS into semi and anti joins
// where the subquery's only tie to the row is a condition at its top that has a key.
func subqueriesToJoins(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		filter, ok := node.(*plan.Filter)
		if !ok || filter.Once {
			return node
		}
		var joins []*plan.Join
		rest := slices.DeleteFunc(filter.Conjuncts, func(conjunct plan.Expr) bool {
			options.checkInterrupt()
			join := asJoin(conjunct, filter.Input)
			if join != nil {
				joins = append(joins, join)
			}
			return join != nil
		})
		node = filtered(filter.Input, rest)
		for _, join := range joins {
			join.Left, node = node, join
		}
		return node
	})
}

// asJoin returns a join that lacks its left side, or nil.
func asJoin(conjunct plan.Expr, input plan.Node) *plan.Join {
	join := &plan.Join{Kind: plan.SemiJoin}
	if negated := operandsOf(conjunct, plan.Not); negated != nil {
		conjunct, join.Kind = negated[0], plan.AntiJoin
	}
	subquery, ok := conjunct.(*plan.Subquery)
	// NOT IN is no anti join, because of its NULLs.
	if !ok || plan.IsVolatile(subquery) ||
		subquery.Kind != plan.ExistsSubquery && (subquery.Kind != plan.AnySubquery || join.Kind != plan.SemiJoin) {
		return nil
	}
	outer := plan.SetOf(input.Columns())
	join.Right, join.On = subquery.Root, plan.Conjuncts(subquery.Value)
	if filter, ok := join.Right.(*plan.Filter); ok && !filter.Once {
		own, correlated := avoiding(filter.Conjuncts, outer)
		join.Right, join.On = filtered(filter.Input, own), append(join.On, correlated...)
	}
	if keys, _ := plan.SplitKeys(join.On, plan.SetOf(join.Right.Columns())); len(keys) == 0 || plan.FreeInNode(join.Right).Intersects(outer) {
		return nil
	}
	return join
}

// chooseJoinMethods makes each join probe an index, hash its smaller side, or loop.
func chooseJoinMethods(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		if join, ok := node.(*plan.Join); ok {
			chooseMethod(join)
		}
		return node
	})
}

func chooseMethod(join *plan.Join) {
	if plan.FreeInNode(join.Right).Intersects(plan.SetOf(join.Left.Columns())) {
		moveConditionRight(join)
		return
	}
	if len(join.On) == 0 {
		return
	}
	keepsRight := join.Kind == plan.RightJoin || join.Kind == plan.FullJoin
	if join.Kind == plan.InnerJoin && worthProbing(join.Right, join.Left, join.On) {
		swap(join)
	}
	if !keepsRight && worthProbing(join.Left, join.Right, join.On) {
		moveConditionRight(join)
		return
	}
	join.Keys, join.On = plan.SplitKeys(join.On, plan.SetOf(join.Right.Columns()))
	if len(join.Keys) == 0 || join.Kind == plan.SemiJoin || join.Kind == plan.AntiJoin {
		return
	}
	// A hash table that does not change is built once, however often the join runs.
	if leftVaries, rightVaries := varies(join.Left), varies(join.Right); leftVaries != rightVaries {
		if rightVaries {
			swap(join)
		}
	} else if plan.EstimateRows(join.Left) < plan.EstimateRows(join.Right) {
		swap(join)
	}
}

// moveConditionRight makes the join's condition a filter of its right side, where paths and indexes can use it.
func moveConditionRight(join *plan.Join) {
	var stable []plan.Expr
	join.On, stable = partition(join.On, plan.IsVolatile)
	join.Right = filtered(join.Right, stable)
}

func swap(join *plan.Join) {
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
func worthProbing(outer, inner plan.Node, on []plan.Expr) bool {
	const rowsPerProbe = 20
	scan, ok := unfiltered(inner).(*plan.Scan)
	if !ok || plan.EstimateRows(outer)*rowsPerProbe > scan.Rows {
		return false
	}
	if filter, ok := inner.(*plan.Filter); ok {
		if own := bestRange(scan, filter.Conjuncts); own != nil && len(own.Equal) > 0 {
			return false
		}
	}
	probe := bestRange(scan, on)
	return probe != nil && len(probe.Equal) > 0
}

// hashCorrelations makes a filter that equates its input with an enclosing row a lookup,
// so that a correlated subquery or a lateral join does not read its input for each row.
func hashCorrelations(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		filter, ok := node.(*plan.Filter)
		if !ok || filter.Once {
			return node
		}
		own := plan.SetOf(filter.Input.Columns())
		correlated, local := partition(filter.Conjuncts, func(e plan.Expr) bool { return !plan.Free(e).Within(own) || plan.IsVolatile(e) })
		keys, rest := plan.SplitKeys(correlated, own)
		if len(keys) == 0 || plan.NodeIsVolatile(filter.Input) {
			return node
		}
		if scan, ok := filter.Input.(*plan.Scan); ok && len(plan.FreeInNode(scan)) > 0 {
			return node
		}
		return filtered(&plan.Lookup{Input: filtered(filter.Input, local), Keys: keys}, rest)
	})
}
