package rewrite

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// passJoinKeys hands the keys of the side of a join that is read first to an XMLTABLE on the
// other side, as a hint. If they turn out to be few, the path then starts from the value index
// or from the keys' codes. The first side must have the same rows for the whole statement.
func passJoinKeys(query *plan.Query, options Options) {
	// A write may run parts of its plan again, on newer rows.
	if query.Writes {
		return
	}
	options.visit(query, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Join:
			if len(n.Keys) == 0 {
				passOuterKeys(query, &n.Left, n.Right)
			} else if n.Kind == plan.InnerJoin || n.Kind == plan.RightJoin || n.Kind == plan.SemiJoin {
				passHashedKeys(query, n)
			}
		case *plan.Filter:
			passFilteredKeys(query, n)
		case *plan.Project, *plan.Aggregate:
			passKeysToSubqueries(query, node)
		}
	})
}

func passKeysToSubqueries(query *plan.Query, node plan.Node) {
	for _, subquery := range plan.Subqueries(node) {
		passOuterKeys(query, node.Inputs()[0], subquery.Root)
	}
}

// passFilteredKeys gives a filter's subqueries the keys of the rows that its other conditions keep.
func passFilteredKeys(query *plan.Query, filter *plan.Filter) {
	keyed, others := partition(filter.Conjuncts, func(e plan.Expr) bool { return hasKeyedSubquery(e, filter.Input) })
	if len(keyed) == 0 || filter.Once {
		return
	}
	split, lists := plan.Filter{Input: filtered(filter.Input, others), Conjuncts: keyed}, query.KeyLists
	if passKeysToSubqueries(query, &split); query.KeyLists > lists {
		*filter = split
	}
}

// passHashedKeys is for a hash join that drops the left rows that have no match.
func passHashedKeys(query *plan.Query, join *plan.Join) {
	for _, key := range join.Keys {
		list := nextKeyList(query, key.Right)
		table, hints := hintsForKey(join.Left, key.Left, list)
		if hints != nil && !key.NullsMatch && canNote(join.Right, key.Right) && !plan.NodeIsVolatile(join.Left) {
			table.Hints = append(table.Hints, hints...)
			join.Right = &plan.NoteKeys{Input: join.Right, Key: key.Right, List: list}
			query.KeyLists++
		}
	}
}

// passOuterKeys is for a plan that runs once for each of a few outer rows, which are then read ahead.
func passOuterKeys(query *plan.Query, outer *plan.Node, inner plan.Node) {
	plan.Visitor{OnNode: func(node plan.Node) {
		filter, ok := node.(*plan.Filter)
		if !ok {
			return
		}
		keys, _ := plan.SplitKeys(filter.Conjuncts, plan.SetOf(filter.Input.Columns()))
		for _, key := range keys {
			list := nextKeyList(query, key.Left)
			if table, hints := hintsForOuterKey(*outer, filter.Input, key, list); hints != nil {
				table.Hints = append(table.Hints, hints...)
				*outer = &plan.NoteKeys{Input: *outer, Key: key.Left, List: list, ReadsAhead: true}
				query.KeyLists++
			}
		}
	}}.Node(inner)
}

// worthPassingOuterKeys reports whether a join that would hash its large right side should read its left side first.
func worthPassingOuterKeys(join *plan.Join, keys []plan.JoinKey) bool {
	return slices.ContainsFunc(keys, func(key plan.JoinKey) bool {
		_, hints := hintsForOuterKey(join.Left, join.Right, key, &plan.KeyList{Typ: key.Left.Type().Array})
		return hints != nil
	})
}

func hintsForOuterKey(outer, inner plan.Node, key plan.JoinKey, list *plan.KeyList) (*plan.XMLTable, []plan.PathHint) {
	const rowsPerProbe = 10
	// The key is computed for rows that may never reach the inner plan, so it must not be able to fail.
	if _, isColumn := withoutLosslessCasts(key.Left).(*plan.Column); !isColumn || key.NullsMatch {
		return nil, nil
	}
	table, hints := hintsForKey(inner, key.Right, list)
	if hints == nil || !canNote(outer, key.Left) || varies(inner) || plan.NodeIsVolatile(inner) {
		return nil, nil
	}
	if rows := plan.EstimateRows(outer); rows > plan.MostKeys || rows*rowsPerProbe > plan.EstimateRows(inner) {
		return nil, nil
	}
	return table, hints
}

func nextKeyList(query *plan.Query, key plan.Expr) *plan.KeyList {
	return &plan.KeyList{Index: query.KeyLists, Typ: key.Type().Array}
}

func canNote(node plan.Node, key plan.Expr) bool {
	return plan.Repeatable(key) && plan.Free(key).Within(plan.SetOf(node.Columns())) && !varies(node) && !plan.NodeIsVolatile(node)
}

// hintsForKey finds the XMLTABLE under a node that a key comes from, and says that its value is in a list.
func hintsForKey(node plan.Node, key plan.Expr, list *plan.KeyList) (table *plan.XMLTable, hints []plan.PathHint) {
	if list.Typ == nil {
		return nil, nil
	}
	inList := &plan.Special{Kind: plan.AnyOf, Operator: "=", Args: []plan.Expr{key, list}, Typ: types.Boolean}
	eachSource(node, func(source plan.Node) {
		if hints != nil {
			return
		}
		if candidate, ok := source.(*plan.XMLTable); ok {
			table, hints = candidate, columnHints(candidate, []plan.Expr{inList})
		} else if below := keyBelow(source, key); below != nil {
			table, hints = hintsForKey(*source.Inputs()[0], below, list)
		}
	})
	return table, hints
}

// keyBelow returns a key as a node's input has it, if the node's rows with one value of the key
// depend only on the input's rows with that value.
func keyBelow(node plan.Node, key plan.Expr) plan.Expr {
	column, _ := withoutLosslessCasts(key).(*plan.Column)
	isKey := func(e plan.Expr) bool { return e == plan.Expr(column) }
	switch n := node.(type) {
	case *plan.Sort:
		return key
	case *plan.Window:
		if slices.ContainsFunc(n.Partition, isKey) {
			return key
		}
	case *plan.Aggregate:
		for _, grouped := range n.Keys {
			if grouped.Column == column && n.Sets == nil {
				return plan.Substitute(key, map[*plan.Column]plan.Expr{column: grouped.Expr})
			}
		}
	}
	return nil
}
