package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

// liftCorrelations moves the conditions that tie a lateral join's right side to an enclosing
// row above the join, if one of them is an equality and the rest of the join is then the
// same for every such row. Left where they were pushed, they would have the join run again
// for each; above it, they become the keys of a join or a lookup. Subqueries that are joined to the
// right side by a key move up too, and so meet all its rows at once.
func liftCorrelations(query *plan.Query, options Options) {
	options.transform(query, func(node plan.Node) plan.Node {
		// A filter's input may just have become a filter too.
		if filter, ok := node.(*plan.Filter); ok && !filter.Once && unfiltered(filter.Input) != filter.Input {
			return filtered(filter.Input, filter.Conjuncts)
		}
		join, ok := node.(*plan.Join)
		if !ok || !isPlainInner(join) {
			return node
		}
		right, conjuncts := unfiltered(join.Right), join.On
		if right != join.Right {
			conjuncts = slices.Concat(join.Right.(*plan.Filter).Conjuncts, conjuncts)
		}
		if len(conjuncts) == 0 || !plan.FreeInNode(right).Intersects(plan.SetOf(join.Left.Columns())) {
			return node
		}
		own := plan.SetOf(join.Columns())
		isLocal := func(e plan.Expr) bool { return plan.Free(e).Within(own) && !hasKeyedSubquery(e, right) }
		_, correlated := partition(conjuncts, isLocal)
		keys, _ := plan.SplitKeys(correlated, own)
		hasSubquery := slices.ContainsFunc(correlated, func(e plan.Expr) bool { return hasKeyedSubquery(e, right) })
		if len(keys) == 0 && !hasSubquery || varies(&plan.Join{Left: join.Left, Right: right}) || plan.NodeIsVolatile(join) {
			return node
		}
		local, _ := partition(conjuncts[:len(conjuncts)-len(join.On)], isLocal)
		join.Right = filtered(right, local)
		join.On, _ = partition(join.On, isLocal)
		return filtered(join, correlated)
	})
}

// hasKeyedSubquery reports whether a condition has an IN, or a subquery that equates its own rows with a node's.
func hasKeyedSubquery(condition plan.Expr, node plan.Node) (found bool) {
	columns := plan.SetOf(node.Columns())
	isKey := func(e plan.Expr) bool {
		_, isEquality := plan.Equality(e)
		return isEquality && plan.Free(e).Intersects(columns)
	}
	plan.Visitor{
		OnExpr: func(e plan.Expr) {
			subquery, ok := e.(*plan.Subquery)
			found = found || ok && subquery.Kind == plan.AnySubquery && isKey(subquery.Value)
		},
		OnNode: func(inner plan.Node) {
			filter, ok := inner.(*plan.Filter)
			found = found || ok && slices.ContainsFunc(filter.Conjuncts, isKey)
		},
	}.Expr(condition)
	return found
}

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
			join := subqueryAsJoin(conjunct, filter.Input)
			if join != nil {
				joins = append(joins, join)
			}
			return join != nil
		})
		node = filtered(filter.Input, rest)
		for _, join := range joins {
			join.Left = node
			node = join
		}
		return node
	})
}

// subqueryAsJoin returns a join that lacks its left side, or nil.
func subqueryAsJoin(conjunct plan.Expr, input plan.Node) *plan.Join {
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
		own, correlated := splitByReads(filter.Conjuncts, outer)
		join.Right, join.On = filtered(filter.Input, own), append(join.On, correlated...)
	}
	if keys, _ := plan.SplitKeys(join.On, plan.SetOf(join.Right.Columns())); len(keys) == 0 || plan.FreeInNode(join.Right).Intersects(outer) {
		return nil
	}
	return join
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
	options.visit(query, func(node plan.Node) {
		if join, ok := node.(*plan.Join); ok && len(join.Keys) == 0 {
			markRepeatedLookups(join.Left, join.Right)
		} else if inputs := node.Inputs(); len(inputs) == 1 {
			for _, subquery := range plan.Subqueries(node) {
				markRepeatedLookups(*inputs[0], subquery.Root)
			}
		}
	})
}

// markRepeatedLookups is for a plan that runs once for each outer row.
func markRepeatedLookups(outer, inner plan.Node) {
	plan.Visitor{OnNode: func(node plan.Node) {
		if lookup, ok := node.(*plan.Lookup); ok && plan.EstimateRows(outer) > plan.MostKeys && !varies(lookup.Input) {
			lookup.HashesAtOnce = true
		}
	}}.Node(inner)
}
