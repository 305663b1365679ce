package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

var joinKinds = map[pg.JoinType]plan.JoinKind{
	pg.JoinType_JOIN_INNER: plan.InnerJoin, pg.JoinType_JOIN_LEFT: plan.LeftJoin,
	pg.JoinType_JOIN_RIGHT: plan.RightJoin, pg.JoinType_JOIN_FULL: plan.FullJoin,
}

func (b *binder) join(parsed *pg.JoinExpr) (plan.Node, []*rangeItem) {
	l := b.level
	outer := slices.Clip(l.items)
	join := &plan.Join{Kind: joinKinds[parsed.Jointype]}
	keepsRight := join.Kind == plan.RightJoin || join.Kind == plan.FullJoin

	var left, right []*rangeItem
	join.Left, left = b.fromItem(parsed.Larg)
	setReach(left, lateralOnly)
	if keepsRight {
		setReach(left, unreachable)
	}
	l.items = append(outer, left...)
	join.Right, right = b.fromItem(parsed.Rarg)
	b.checkDistinctNames(left, right)
	items := slices.Concat(left, right)
	setReach(items, reachable)

	l.items = append(outer, items...)
	leftItem, rightItem := left[len(left)-1], right[len(right)-1]
	joined := &rangeItem{}
	using := syntax.Names(parsed.UsingClause)
	if parsed.IsNatural {
		using = b.commonNames(leftItem, rightItem)
	}
	for i, name := range using {
		b.checkInterrupt()
		if slices.Contains(using[:i], name) {
			b.fail(syntax.NoLocation, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name)
		}
		joined.columns = append(joined.columns, b.joinUsing(join, name, leftItem, rightItem))
	}
	for _, column := range slices.Concat(leftItem.columns, rightItem.columns) {
		if !slices.Contains(using, column.name) {
			joined.columns = append(joined.columns, column)
		}
	}
	if parsed.Quals != nil {
		leave := b.in("JOIN conditions", 0)
		join.On = plan.Conjuncts(b.condition(parsed.Quals, "JOIN/ON"))
		leave()
	}
	l.items = outer

	if keepsRight {
		join.Left = markNullable(join.Left, left)
	}
	if join.Kind == plan.LeftJoin || join.Kind == plan.FullJoin {
		join.Right = markNullable(join.Right, right)
	}
	if parsed.Alias != nil {
		b.applyAlias(joined, parsed.Alias)
		joined.lockables = lockableScans(join)
		return join, []*rangeItem{joined}
	}
	if alias := parsed.JoinUsingAlias; alias != nil {
		merged := []*rangeItem{{name: alias.Aliasname, columns: joined.columns[:len(using)]}}
		b.checkDistinctNames(items, merged)
		items = append(items, merged...)
	}
	// A join below this one that has no alias can no longer be named, and its columns need not be kept.
	items = slices.DeleteFunc(items, func(item *rangeItem) bool { return item.name == "" })
	for _, item := range items {
		item.qualifiedOnly = true
	}
	return join, append(items, joined)
}

func markNullable(node plan.Node, items []*rangeItem) plan.Node {
	marker := &plan.Project{Input: node}
	for _, item := range items {
		if item.nullable == nil {
			item.nullable = marker
		}
	}
	return marker
}

func (b *binder) commonNames(left, right *rangeItem) (names []string) {
	for _, column := range left.columns {
		b.checkInterrupt()
		if slices.ContainsFunc(right.columns, func(other namedColumn) bool { return other.name == column.name }) {
			names = append(names, column.name)
		}
	}
	return names
}

// joinUsing adds the condition for one USING column, and returns the merged column.
func (b *binder) joinUsing(join *plan.Join, name string, leftItem, rightItem *rangeItem) namedColumn {
	find := func(item *rangeItem, side string) plan.Expr {
		column, ok := b.itemColumn(item, name, syntax.NoLocation)
		if !ok {
			b.fail(syntax.NoLocation, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side)
		}
		return b.read(b.level, column, syntax.NoLocation)
	}
	left, right := find(leftItem, "left"), find(rightItem, "right")
	sides := []plan.Expr{left, right}
	typ := b.unify("JOIN/USING", sides, nil)
	join.On = append(join.On, b.operator("=", left, right, syntax.NoLocation))
	switch {
	case join.Kind == plan.FullJoin:
		return namedColumn{name: name, expr: &plan.Special{Kind: plan.Coalesce, Args: sides, Typ: typ}}
	case join.Kind == plan.RightJoin, join.Kind == plan.InnerJoin && sides[0] != left && sides[1] == right:
		return namedColumn{name: name, expr: sides[1]}
	}
	return namedColumn{name: name, expr: sides[0]}
}
