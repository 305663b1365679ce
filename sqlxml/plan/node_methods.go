package plan

import "slices"

func (n *Scan) Columns() []*Column { return appendColumns(n.Cols, n.RowID) }

func (n *Values) Columns() []*Column { return n.Cols }

func (n *Filter) Columns() []*Column { return n.Input.Columns() }

func (n *Barrier) Columns() []*Column { return n.Input.Columns() }

func (n *Lookup) Columns() []*Column { return n.Input.Columns() }

func (n *NoteKeys) Columns() []*Column { return n.Input.Columns() }

func (n *Distinct) Columns() []*Column { return n.Input.Columns() }

func (n *Sort) Columns() []*Column { return n.Input.Columns() }

func (n *Limit) Columns() []*Column { return n.Input.Columns() }

func (n *SetOp) Columns() []*Column { return n.Cols }

func (n *With) Columns() []*Column { return n.Input.Columns() }

func (n *CTEScan) Columns() []*Column { return n.Cols }

func (n *Recursive) Columns() []*Column { return n.Cols }

func (n *Project) Columns() []*Column { return gatherColumns(nil, n) }

func (n *Join) Columns() []*Column { return gatherColumns(nil, n) }

// gatherColumns appends a node's columns, without a copy at each level of a chain of joins.
func gatherColumns(columns []*Column, node Node) []*Column {
	switch n := node.(type) {
	case *Filter:
		return gatherColumns(columns, n.Input)
	case *Project:
		columns = gatherColumns(columns, n.Input)
		for _, item := range n.Items {
			columns = append(columns, item.Column)
		}
		return columns
	case *Join:
		columns = gatherColumns(columns, n.Left)
		if n.Kind == SemiJoin || n.Kind == AntiJoin {
			return columns
		}
		return gatherColumns(columns, n.Right)
	}
	return append(columns, node.Columns()...)
}

func (n *ProjectSet) Columns() []*Column {
	columns := appendColumns(n.Input.Columns(), n.Ordinality)
	for _, call := range n.Calls {
		columns = append(columns, call.Cols...)
	}
	return columns
}

func (n *Aggregate) Columns() []*Column {
	var columns []*Column
	for _, key := range slices.Concat(n.Keys, n.Carried) {
		columns = append(columns, key.Column)
	}
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	for _, call := range n.Groupings {
		columns = append(columns, call.Column)
	}
	return columns
}

func (n *Scan) Inputs() []*Node { return nil }

func (n *Values) Inputs() []*Node { return nil }

func (n *CTEScan) Inputs() []*Node { return nil }

func (n *Filter) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Barrier) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Project) Inputs() []*Node { return []*Node{&n.Input} }

func (n *ProjectSet) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Join) Inputs() []*Node { return []*Node{&n.Left, &n.Right} }

func (n *Lookup) Inputs() []*Node { return []*Node{&n.Input} }

func (n *NoteKeys) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Aggregate) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Distinct) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Sort) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Limit) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Recursive) Inputs() []*Node { return []*Node{&n.Start.Input, &n.Step.Input} }

func (n *SetOp) Inputs() []*Node {
	inputs := make([]*Node, len(n.Branches))
	for i := range n.Branches {
		inputs[i] = &n.Branches[i].Input
	}
	return inputs
}

func (n *With) Inputs() []*Node {
	var inputs []*Node
	for _, cte := range n.CTEs {
		inputs = append(inputs, &cte.Input)
	}
	return append(inputs, &n.Input)
}

func (n *CTEScan) Exprs() []*Expr { return nil }

func (n *Barrier) Exprs() []*Expr { return nil }

func (n *Filter) Exprs() []*Expr { return appendList(nil, n.Conjuncts) }

func (n *Project) Exprs() []*Expr { return appendAssignments(nil, n.Items) }

func (n *Join) Exprs() []*Expr { return appendList(appendJoinKeys(nil, n.Keys), n.On) }

func (n *Lookup) Exprs() []*Expr { return appendJoinKeys(nil, n.Keys) }

func (n *NoteKeys) Exprs() []*Expr { return []*Expr{&n.Key} }

func (n *Distinct) Exprs() []*Expr { return appendList(nil, n.Keys) }

func (n *Sort) Exprs() []*Expr { return appendSortKeys(nil, n.Keys) }

func (n *Limit) Exprs() []*Expr { return appendExprs(appendList(nil, n.Ties), &n.Count, &n.Offset) }

func (n *Scan) Exprs() []*Expr {
	if n.Range == nil {
		return appendExprs(nil, &n.Address)
	}
	return appendExprs(appendList(nil, n.Range.Equal), &n.Range.AnyOf, &n.Range.Lower, &n.Range.Upper)
}

func (n *Values) Exprs() (exprs []*Expr) {
	for _, row := range n.Rows {
		exprs = appendList(exprs, row)
	}
	return exprs
}

func (n *ProjectSet) Exprs() (exprs []*Expr) {
	for i := range n.Calls {
		exprs = append(exprs, &n.Calls[i].Call)
	}
	return exprs
}

func (n *Aggregate) Exprs() []*Expr {
	return appendCalls(appendAssignments(appendAssignments(nil, n.Keys), n.Carried), n.Calls)
}

func (n *SetOp) Exprs() (exprs []*Expr) {
	for _, branch := range n.Branches {
		exprs = appendList(exprs, branch.Values)
	}
	return exprs
}

func (n *With) Exprs() (exprs []*Expr) {
	for _, cte := range n.CTEs {
		exprs = appendList(exprs, cte.Values)
	}
	return exprs
}

func (n *Recursive) Exprs() []*Expr {
	return appendList(appendList(nil, n.Start.Values), n.Step.Values)
}

func appendAssignments(exprs []*Expr, items []Assignment) []*Expr {
	for i := range items {
		exprs = append(exprs, &items[i].Expr)
	}
	return exprs
}

func appendSortKeys(exprs []*Expr, keys []SortKey) []*Expr {
	for i := range keys {
		exprs = append(exprs, &keys[i].Expr)
	}
	return exprs
}

func appendJoinKeys(exprs []*Expr, keys []JoinKey) []*Expr {
	for i := range keys {
		exprs = append(exprs, &keys[i].Left, &keys[i].Right)
	}
	return exprs
}

func appendCalls(exprs []*Expr, calls []*AggregateCall) []*Expr {
	for _, call := range calls {
		exprs = appendExprs(appendSortKeys(appendList(exprs, call.Args), call.Order), &call.Filter)
	}
	return exprs
}
