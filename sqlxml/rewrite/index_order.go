package rewrite

import (
	"cmp"
	"math"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// orderByIndex reads a table in the order of an index, in place of sorting it for a LIMIT.
// If the index gives only the first of the sort's keys, the sort stays, and gets just the
// rows that can come within the limit.
func orderByIndex(query *plan.Query, options Options) {
	options.visit(query, func(node plan.Node) {
		limit, ok := node.(*plan.Limit)
		if !ok || limit.Count == nil {
			return
		}
		above := &limit.Input
		for project, ok := (*above).(*plan.Project); ok; project, ok = (*above).(*plan.Project) {
			above = &project.Input
		}
		sort, ok := (*above).(*plan.Sort)
		if !ok {
			return
		}
		table, ok := filteredTableUnder(sort.Input)
		if !ok || table.isSelective(limit) {
			return
		}
		ordered, keys := table.rangeInOrder(sort.Keys, options)
		switch {
		case keys == len(sort.Keys):
			table.scan.Range, *above = ordered, sort.Input
		case keys > 0 && plan.IsFixed(limit.Count) && (limit.Offset == nil || plan.IsFixed(limit.Offset)):
			leading := &plan.Limit{Input: sort.Input, Count: rowsWithin(limit)}
			for _, key := range sort.Keys[:keys] {
				leading.Ties = append(leading.Ties, key.Expr)
			}
			table.scan.Range, sort.Input = ordered, leading
		}
	})
}

// rowsWithin returns how many rows a limit reads. The limit itself refuses a bad count or offset.
func rowsWithin(limit *plan.Limit) plan.Expr {
	const most = math.MaxInt64 / 4
	add := func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.Int(most), nil
		}
		rows := min(args[0].Int(), most)
		if !args[1].IsNull() {
			rows += min(args[1].Int(), most)
		}
		return types.Int(max(rows, 0)), nil
	}
	offset := cmp.Or[plan.Expr](limit.Offset, plan.NewConst(types.Int8, types.Int(0)))
	return &plan.Call{Func: &builtin.Function{Name: "rows_within", CallOnNull: true, Scalar: add}, Args: []plan.Expr{limit.Count, offset}, Typ: types.Int8}
}

// filteredTable is a scan under a filter and projections, which keep its order.
type filteredTable struct {
	scan      *plan.Scan
	conjuncts []plan.Expr
	// computed has the projections' columns, as expressions of the scan's.
	computed map[*plan.Column]plan.Expr
}

func filteredTableUnder(node plan.Node) (table filteredTable, ok bool) {
	if project, isProject := node.(*plan.Project); isProject {
		table, ok = filteredTableUnder(project.Input)
		for _, item := range project.Items {
			const largestKey = 100
			ok = ok && !plan.IsVolatile(item.Expr)
			if ok && plan.Repeatable(item.Expr) {
				if e := plan.Substitute(item.Expr, table.computed); plan.Size(e, largestKey) <= largestKey {
					table.computed[item.Column] = e
				}
			}
		}
		return table, ok
	}
	table.computed = map[*plan.Column]plan.Expr{}
	table.scan, ok = unfiltered(node).(*plan.Scan)
	if filter, isFiltered := node.(*plan.Filter); isFiltered {
		table.conjuncts = filter.Conjuncts
	}
	// A path's test or a ctid picks rows in its own order.
	return table, ok && len(table.scan.Table.Indexes) > 0 && table.scan.Documents == nil && table.scan.Address == nil &&
		!slices.ContainsFunc(table.conjuncts, plan.IsVolatile)
}

// isSelective reports whether so few rows are expected that a walk along an index would pass them all.
func (t filteredTable) isSelective(limit *plan.Limit) bool {
	count, ok := limit.Count.(*plan.Const)
	return ok && t.scan.Range == nil && !count.Value.IsNull() && t.scan.Rows*plan.Selectivity(t.conjuncts) <= float64(count.Value.Int())
}

// rangeInOrder returns the range of an index that gives the most of some keys' order, and how
// many it gives. It is as narrow as the scan's own.
func (t filteredTable) rangeInOrder(order []plan.SortKey, options Options) (best *plan.IndexRange, keys int) {
	indexes := usableIndexes(t.scan, t.conjuncts, options)
	narrowest := 0
	for _, index := range indexes {
		narrowest = max(narrowest, index.score)
	}
	for _, index := range indexes {
		if index.AnyOf != nil || index.score < narrowest {
			continue
		}
		if given := t.follow(index, order, options); given > keys {
			best, keys = index.IndexRange, given
		}
	}
	return best, keys
}

// follow sets the direction of an index's range for some keys, and returns how many of them it then gives.
func (t filteredTable) follow(index usableIndex, order []plan.SortKey, options Options) (given int) {
	fixed, next := index.keys[:len(index.Equal)], len(index.Equal)
	for _, key := range order {
		if !plan.Repeatable(key.Expr) {
			break
		}
		e := plan.Substitute(key.Expr, t.computed)
		if slices.ContainsFunc(fixed, func(indexKey plan.Expr) bool { return isKey(e, indexKey, options) }) {
			given++
			continue
		}
		if next == len(index.keys) || !plan.KeysAgree(e.Type(), index.keys[next].Type()) || !isKey(e, index.keys[next], options) {
			break
		}
		movesNulls := key.NullsFirst != key.Descending && t.mayBeNull(e)
		if next == len(fixed) {
			index.Backward, index.MovesNulls = key.Descending, movesNulls
		} else if key.Descending != index.Backward || movesNulls {
			break
		}
		given, next = given+1, next+1
	}
	if next == len(fixed) && given < len(order) {
		return 0 // every row would tie
	}
	return given
}

func (t filteredTable) mayBeNull(e plan.Expr) bool {
	column, _ := withoutWidening(plan.Unordered(e)).(*plan.Column)
	at := slices.Index(t.scan.Cols, column)
	return at < 0 || !t.scan.Table.Columns[t.scan.Ordinals[at]].NotNull
}

// extremesByIndex gives an aggregate whose calls are all min or max only the rows that hold
// their answers, each the first in the order of an index.
func extremesByIndex(query *plan.Query, options Options) {
	const mostCalls = 8
	options.visit(query, func(node plan.Node) {
		aggregate, ok := node.(*plan.Aggregate)
		if !ok || len(aggregate.Keys) > 0 || len(aggregate.Calls) == 0 || len(aggregate.Calls) > mostCalls {
			return
		}
		table, ok := filteredTableUnder(aggregate.Input)
		if !ok || table.scan.RowID != nil || table.scan.PicksOneRow() || slices.ContainsFunc(table.conjuncts, plan.HasSubquery) {
			return
		}
		firstRows := &plan.SetOp{Kind: plan.UnionAll, Cols: table.scan.Cols}
		for _, call := range aggregate.Calls {
			isExtreme := call.Func.Name == "min" || call.Func.Name == "max"
			if !isExtreme || call.Filter != nil || len(call.Order) > 0 {
				return
			}
			ordered, keys := table.rangeInOrder([]plan.SortKey{{Expr: call.Args[0], Descending: call.Func.Name == "max"}}, options)
			if keys == 0 {
				return
			}
			firstRows.Branches = append(firstRows.Branches, table.firstRow(ordered))
		}
		// The union has the scan's own columns, so all that reads them stays as it is.
		input := &aggregate.Input
		for project, ok := (*input).(*plan.Project); ok; project, ok = (*input).(*plan.Project) {
			input = &project.Input
		}
		*input = firstRows
	})
}

// firstRow returns a query of its own for the first row in a range that passes the filter.
func (t filteredTable) firstRow(ordered *plan.IndexRange) plan.Branch {
	scan, copies := *t.scan, map[*plan.Column]plan.Expr{}
	scan.Range, scan.Cols = ordered, nil
	var branch plan.Branch
	for _, column := range t.scan.Cols {
		copied := *column
		scan.Cols, branch.Values, copies[column] = append(scan.Cols, &copied), append(branch.Values, &copied), &copied
	}
	var conjuncts []plan.Expr
	for _, conjunct := range t.conjuncts {
		conjuncts = append(conjuncts, plan.Substitute(conjunct, copies))
	}
	branch.Input = &plan.Limit{Input: filtered(&scan, conjuncts), Count: plan.NewConst(types.Int8, types.Int(1))}
	return branch
}
