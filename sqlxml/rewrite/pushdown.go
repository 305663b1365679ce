package rewrite

import (
	"slices"

	"xpg/sqlxml/plan"
)

// pushFilters moves each conjunct as far down as it keeps its meaning, and turns an outer
// join into an inner one where a filter would drop its padded rows. Volatile conjuncts stay.
func pushFilters(query *plan.Query, options Options) {
	p := &pusher{options: options, room: substitutionRoom}
	query.Root = p.push(query.Root, nil)
	plan.Visitor{OnExpr: func(e plan.Expr) {
		if subquery, ok := e.(*plan.Subquery); ok {
			subquery.Root = p.push(subquery.Root, nil)
		}
	}}.Node(query.Root)
}

// A conjunct that passes a computed column takes in the column's expression. These bound its growth.
const (
	// maxRepeating is the size up to which a conjunct may take in one expression twice.
	maxRepeating = 200
	// substitutionRoom is the size of all the conjuncts that are made so for one statement.
	substitutionRoom = 1_000_000
)

type pusher struct {
	options Options
	room    int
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

// push returns node filtered by conjuncts, none of which is volatile.
func (p *pusher) push(node plan.Node, conjuncts []plan.Expr) plan.Node {
	p.options.checkInterrupt()
	if filter, ok := node.(*plan.Filter); ok {
		volatile, stable := partition(flatten(filter.Conjuncts), plan.IsVolatile)
		return filtered(p.push(filter.Input, append(stable, conjuncts...)), volatile)
	}
	if len(conjuncts) > 0 && !writes(node) {
		once, rest := splitByReads(conjuncts, plan.SetOf(node.Columns()))
		if len(once) > 0 {
			return &plan.Filter{Input: p.push(node, rest), Conjuncts: once, Once: true}
		}
	}
	var passed []plan.Expr
	switch n := node.(type) {
	case *plan.Join:
		return p.pushIntoJoin(n, conjuncts)
	case *plan.SetOp:
		return p.pushIntoBranches(n, conjuncts)
	case *plan.With:
		for _, cte := range n.CTEs {
			cte.Input = p.push(cte.Input, nil)
		}
		n.Input = p.push(n.Input, conjuncts)
		return n
	case *plan.Barrier:
		passed, conjuncts = throughBarrier(conjuncts, n)
	case *plan.Sort:
		passed, conjuncts = conjuncts, nil
	case *plan.Project:
		passed, conjuncts = p.throughAssignments(conjuncts, n.Items, plan.ColumnSet{})
	case *plan.Aggregate:
		if n.Sets == nil && len(n.Keys) > 0 {
			passed, conjuncts = p.throughAssignments(conjuncts, n.Keys, plan.SetOf(n.Columns()))
		}
	case *plan.ProjectSet:
		added := &plan.ProjectSet{Input: plan.OneRow(), Calls: n.Calls, Ordinality: n.Ordinality}
		passed, conjuncts = splitByReads(conjuncts, plan.SetOf(added.Columns()))
	case *plan.Distinct:
		passed, conjuncts = splitByReads(conjuncts, columnsExcept(n, n.Keys))
	case *plan.Window:
		passed, conjuncts = splitByReads(conjuncts, columnsExcept(n, n.Partition))
	}
	for _, input := range node.Inputs() {
		*input = p.push(*input, passed)
	}
	return filtered(node, conjuncts)
}

// writes reports whether node has WITH queries that must run even if no row is wanted.
func writes(node plan.Node) bool {
	with, ok := node.(*plan.With)
	return ok && slices.ContainsFunc(with.CTEs, func(cte *plan.CTE) bool { return cte.Writes })
}

// throughAssignments rewrites the conjuncts that can be evaluated before items, and that read no other column of blocked.
func (p *pusher) throughAssignments(conjuncts []plan.Expr, items []plan.Assignment, blocked plan.ColumnSet) (passed, kept []plan.Expr) {
	if len(conjuncts) == 0 {
		return nil, nil
	}
	values := map[*plan.Column]plan.Expr{}
	for _, item := range items {
		values[item.Column], blocked[item.Column] = item.Expr, true
		if plan.Repeatable(item.Expr) {
			delete(blocked, item.Column)
		}
	}
	passed, kept = splitByReads(conjuncts, blocked)
	passed, tooLarge := partition(passed, func(e plan.Expr) bool { return p.reserveRoom(e, values) })
	for i, conjunct := range passed {
		passed[i] = plan.Substitute(conjunct, values)
	}
	return flatten(passed), append(kept, tooLarge...)
}

// reserveRoom reports whether a conjunct may take in values, and if so accounts for the result.
func (p *pusher) reserveRoom(conjunct plan.Expr, values map[*plan.Column]plan.Expr) bool {
	p.options.checkInterrupt()
	size, repeats, taken := 0, false, plan.ColumnSet{}
	plan.Visitor{OnExpr: func(e plan.Expr) {
		column, _ := e.(*plan.Column)
		value := values[column]
		if value == nil {
			size++
			return
		}
		own := plan.Size(value, p.room-size)
		size, repeats = size+own, repeats || own > 1 && taken[column]
		taken[column] = true
	}}.Expr(conjunct)
	if len(taken) == 0 {
		return true
	}
	if size > p.room || repeats && size > maxRepeating {
		return false
	}
	p.room -= size
	return true
}

func (p *pusher) pushIntoBranches(node *plan.SetOp, conjuncts []plan.Expr) plan.Node {
	passed, kept := partition(conjuncts, plan.Repeatable)
	isKept := map[plan.Expr]bool{}
	for i := range node.Branches {
		branch := &node.Branches[i]
		items := make([]plan.Assignment, len(node.Cols))
		for j, column := range node.Cols {
			items[j] = plan.Assignment{Column: column, Expr: branch.Values[j]}
		}
		own, refused := p.throughAssignments(passed, items, plan.ColumnSet{})
		branch.Input = p.push(branch.Input, own)
		for _, conjunct := range refused {
			if !isKept[conjunct] {
				kept, isKept[conjunct] = append(kept, conjunct), true
			}
		}
	}
	return filtered(node, kept)
}

func (p *pusher) pushIntoJoin(join *plan.Join, above []plan.Expr) plan.Node {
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
		toLeft, all = splitByReads(append(all, impliedEqualities(all, all)...), right)
		toRight, join.On = splitByReads(all, left)
		above = nil
	case plan.LeftJoin:
		toLeft, above = splitByReads(above, right)
		toRight, join.On = splitByReads(join.On, left)
		implied, _ := splitByReads(impliedEqualities(join.On, toLeft), left)
		toRight = append(toRight, implied...)
	}
	join.Left, join.Right = p.push(join.Left, toLeft), p.push(join.Right, toRight)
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

// impliedEqualities derives b = 1 from a link a = b and a fact a = 1. A column gets at most
// one such equality, and none if it has its own.
func impliedEqualities(links, facts []plan.Expr) (implied []plan.Expr) {
	fixedBy := map[*plan.Column]plan.Expr{}
	for _, fact := range facts {
		if column := fixedColumn(fact); column != nil && fixedBy[column] == nil {
			fixedBy[column] = fact
		}
	}
	if len(fixedBy) == 0 {
		return nil
	}
	derived := plan.ColumnSet{}
	derive := func(from, to *plan.Column) {
		if fact := fixedBy[from]; fact != nil && fixedBy[to] == nil && !derived[to] {
			implied, derived[to] = append(implied, fact.WithOperands([]plan.Expr{to, fact.Operands()[1]})), true
		}
	}
	for _, link := range links {
		pair, ok := plan.Equality(link)
		left, _ := pair.Left.(*plan.Column)
		right, _ := pair.Right.(*plan.Column)
		if ok && left != nil && right != nil && left.Typ == right.Typ {
			derive(left, right)
			derive(right, left)
		}
	}
	return implied
}

// fixedColumn returns the column that a conjunct equates with a fixed value, or nil.
func fixedColumn(conjunct plan.Expr) *plan.Column {
	call, ok := conjunct.(*plan.Call)
	if !ok || len(call.Args) != 2 || !plan.IsFixed(call.Args[1]) {
		return nil
	}
	if _, ok := plan.Equality(call); !ok {
		return nil
	}
	column, _ := call.Args[0].(*plan.Column)
	return column
}
