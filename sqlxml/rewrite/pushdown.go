package rewrite

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// pushFilters moves each conjunct as far down as it keeps its meaning, and turns an outer
// join into an inner one where a filter would drop its padded rows. Volatile conjuncts stay.
func pushFilters(query *plan.Query, _ Options) error {
	query.Root = push(query.Root, nil)
	plan.Visitor{OnExpr: func(e plan.Expr) {
		if subquery, ok := e.(*plan.Subquery); ok {
			subquery.Root = push(subquery.Root, nil)
		}
	}}.Node(query.Root)
	return nil
}

// partition splits conjuncts into those for which test holds and the others.
func partition(conjuncts []plan.Expr, test func(plan.Expr) bool) (yes, no []plan.Expr) {
	for _, conjunct := range conjuncts {
		if test(conjunct) {
			yes = append(yes, conjunct)
		} else {
			no = append(no, conjunct)
		}
	}
	return yes, no
}

// avoiding picks the conjuncts that read none of columns.
func avoiding(conjuncts []plan.Expr, columns plan.ColumnSet) (yes, no []plan.Expr) {
	return partition(conjuncts, func(e plan.Expr) bool { return !plan.Free(e).Intersects(columns) && !plan.IsVolatile(e) })
}

// columnsExcept returns the columns of node that are not among allowed.
func columnsExcept(node plan.Node, allowed []plan.Expr) plan.ColumnSet {
	columns := plan.SetOf(node.Columns())
	for _, e := range allowed {
		if column, ok := e.(*plan.Column); ok {
			delete(columns, column)
		}
	}
	return columns
}

func flatten(conjuncts []plan.Expr) (flat []plan.Expr) {
	for _, conjunct := range conjuncts {
		flat = append(flat, plan.Conjuncts(conjunct)...)
	}
	return flat
}

// filtered puts conjuncts directly above node, the costly ones last.
func filtered(node plan.Node, conjuncts []plan.Expr) plan.Node {
	if len(conjuncts) == 0 {
		return node
	}
	if filter, ok := node.(*plan.Filter); ok && !filter.Once {
		node, conjuncts = filter.Input, slices.Concat(filter.Conjuncts, conjuncts)
	}
	costly, cheap := partition(conjuncts, func(e plan.Expr) bool {
		return plan.Contains(e, func(part plan.Expr) bool {
			_, isSubquery := part.(*plan.Subquery)
			return isSubquery || part.Type() == types.XML
		})
	})
	return &plan.Filter{Input: node, Conjuncts: append(cheap, costly...)}
}

// push returns node filtered by conjuncts, none of which is volatile.
func push(node plan.Node, conjuncts []plan.Expr) plan.Node {
	if filter, ok := node.(*plan.Filter); ok {
		volatile, stable := partition(flatten(filter.Conjuncts), plan.IsVolatile)
		return filtered(push(filter.Input, append(stable, conjuncts...)), volatile)
	}
	if len(conjuncts) > 0 && !writes(node) {
		once, rest := avoiding(conjuncts, plan.SetOf(node.Columns()))
		if len(once) > 0 {
			return &plan.Filter{Input: push(node, rest), Conjuncts: once, Once: true}
		}
	}
	var passed []plan.Expr
	switch n := node.(type) {
	case *plan.Join:
		return pushIntoJoin(n, conjuncts)
	case *plan.SetOp:
		return pushIntoBranches(n, conjuncts)
	case *plan.With:
		for _, cte := range n.CTEs {
			cte.Input = push(cte.Input, nil)
		}
		n.Input = push(n.Input, conjuncts)
		return n
	case *plan.Sort:
		passed, conjuncts = conjuncts, nil
	case *plan.Project:
		passed, conjuncts = throughAssignments(conjuncts, n.Items, plan.ColumnSet{})
	case *plan.Aggregate:
		if n.Sets == nil && len(n.Keys) > 0 {
			passed, conjuncts = throughAssignments(conjuncts, n.Keys, plan.SetOf(n.Columns()))
		}
	case *plan.ProjectSet:
		added := &plan.ProjectSet{Input: plan.OneRow(), Calls: n.Calls, Ordinality: n.Ordinality}
		passed, conjuncts = avoiding(conjuncts, plan.SetOf(added.Columns()))
	case *plan.Distinct:
		passed, conjuncts = avoiding(conjuncts, columnsExcept(n, n.Keys))
	case *plan.Window:
		passed, conjuncts = avoiding(conjuncts, columnsExcept(n, n.Partition))
	}
	for _, input := range node.Inputs() {
		*input = push(*input, passed)
	}
	return filtered(node, conjuncts)
}

// writes reports whether node has WITH queries that must run even if no row is wanted.
func writes(node plan.Node) bool {
	with, ok := node.(*plan.With)
	return ok && slices.ContainsFunc(with.CTEs, func(cte *plan.CTE) bool { return cte.Writes })
}

// throughAssignments rewrites the conjuncts that can be evaluated before items, and that read no other column of blocked.
func throughAssignments(conjuncts []plan.Expr, items []plan.Assignment, blocked plan.ColumnSet) (passed, kept []plan.Expr) {
	if len(conjuncts) == 0 {
		return nil, nil
	}
	values := map[*plan.Column]plan.Expr{}
	for _, item := range items {
		if values[item.Column], blocked[item.Column] = item.Expr, true; plan.Repeatable(item.Expr) {
			delete(blocked, item.Column)
		}
	}
	passed, kept = avoiding(conjuncts, blocked)
	for i, conjunct := range passed {
		passed[i] = plan.Substitute(conjunct, values)
	}
	return flatten(passed), kept
}

func pushIntoBranches(node *plan.SetOp, conjuncts []plan.Expr) plan.Node {
	passed, kept := partition(conjuncts, plan.Repeatable)
	for i := range node.Branches {
		branch := &node.Branches[i]
		items := make([]plan.Assignment, len(node.Cols))
		for j, column := range node.Cols {
			items[j] = plan.Assignment{Column: column, Expr: branch.Values[j]}
		}
		own, refused := throughAssignments(passed, items, plan.ColumnSet{})
		branch.Input, kept = push(branch.Input, own), append(kept, refused...)
	}
	return filtered(node, kept)
}

func pushIntoJoin(join *plan.Join, above []plan.Expr) plan.Node {
	left, right := plan.SetOf(join.Left.Columns()), plan.SetOf(join.Right.Columns())
	join.Kind = reducedKind(join.Kind, above, left, right)
	if join.Kind == plan.RightJoin {
		join.Kind, join.Left, join.Right, left, right = plan.LeftJoin, join.Right, join.Left, right, left
	}
	join.On = flatten(join.On)
	var toLeft, toRight []plan.Expr
	switch join.Kind {
	case plan.InnerJoin:
		all := append(join.On, above...)
		toLeft, all = avoiding(append(all, impliedEqualities(all, all)...), right)
		toRight, join.On = avoiding(all, left)
		above = nil
	case plan.LeftJoin:
		toLeft, above = avoiding(above, right)
		toRight, join.On = avoiding(join.On, left)
		implied, _ := avoiding(impliedEqualities(join.On, toLeft), left)
		toRight = append(toRight, implied...)
	}
	join.Left, join.Right = push(join.Left, toLeft), push(join.Right, toRight)
	return filtered(join, above)
}

// reducedKind drops the padding of each side whose NULLs a conjunct rejects.
func reducedKind(kind plan.JoinKind, conjuncts []plan.Expr, left, right plan.ColumnSet) plan.JoinKind {
	padded := func(side plan.ColumnSet, sole plan.JoinKind) bool {
		return (kind == sole || kind == plan.FullJoin) && !slices.ContainsFunc(conjuncts, func(e plan.Expr) bool { return rejectsNulls(e, side) })
	}
	switch padsLeft, padsRight := padded(left, plan.RightJoin), padded(right, plan.LeftJoin); {
	case padsLeft && padsRight:
		return plan.FullJoin
	case padsLeft:
		return plan.RightJoin
	case padsRight:
		return plan.LeftJoin
	}
	return plan.InnerJoin
}

// rejectsNulls reports whether e cannot be true when all of columns are NULL.
func rejectsNulls(e plan.Expr, columns plan.ColumnSet) bool {
	rejects := func(arg plan.Expr) bool { return rejectsNulls(arg, columns) }
	if special, ok := e.(*plan.Special); ok {
		switch special.Kind {
		case plan.And, plan.IsTrue:
			return slices.ContainsFunc(special.Args, rejects)
		case plan.Or:
			return !slices.ContainsFunc(special.Args, func(arg plan.Expr) bool { return !rejects(arg) })
		case plan.IsNotNull, plan.AnyOf:
			return yieldsNull(special.Args[0], columns)
		}
	}
	return yieldsNull(e, columns)
}

func yieldsNull(e plan.Expr, columns plan.ColumnSet) bool {
	strict := false
	switch e := e.(type) {
	case *plan.Column:
		return columns[e]
	case *plan.Cast:
		strict = true
	case *plan.Call:
		strict = !e.Func.CallOnNull
	case *plan.Special:
		strict = e.Kind == plan.Not
	}
	return strict && slices.ContainsFunc(e.Operands(), func(arg plan.Expr) bool { return yieldsNull(arg, columns) })
}

// impliedEqualities derives b = 1 from a link a = b and a fact a = 1.
func impliedEqualities(links, facts []plan.Expr) (implied []plan.Expr) {
	for _, fact := range facts {
		known, ok := plan.Equality(fact)
		column, isColumn := known.Left.(*plan.Column)
		if !ok || !isColumn || known.NullsMatch || plan.HasSubquery(fact) || len(plan.Free(known.Right)) > 0 {
			continue
		}
		for _, link := range links {
			pair, ok := plan.Equality(link)
			if pair.Right == column {
				pair.Left, pair.Right = pair.Right, pair.Left
			}
			if other, isColumn := pair.Right.(*plan.Column); ok && isColumn && pair.Left == column && other.Typ == column.Typ {
				if derived := fact.WithOperands([]plan.Expr{other, known.Right}); !containsEqual(facts, derived) {
					implied = append(implied, derived)
				}
			}
		}
	}
	return implied
}
