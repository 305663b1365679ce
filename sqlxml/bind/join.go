package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

var joinKinds = map[pg.JoinType]plan.JoinKind{
	pg.JoinType_JOIN_INNER: plan.InnerJoin, pg.JoinType_JOIN_LEFT: plan.LeftJoin,
	pg.JoinType_JOIN_RIGHT: plan.RightJoin, pg.JoinType_JOIN_FULL: plan.FullJoin,
}

func (b *binder) join(parsed *pg.JoinExpr) (plan.Node, []*lookup.Item) {
	l := b.names.Level
	outer := slices.Clip(l.Items)
	join := &plan.Join{Kind: joinKinds[parsed.Jointype]}
	keepsRight := join.Kind == plan.RightJoin || join.Kind == plan.FullJoin

	var left, right []*lookup.Item
	join.Left, left = b.fromItem(parsed.Larg)
	lookup.SetReach(left, lookup.LateralOnly)
	if keepsRight {
		lookup.SetReach(left, lookup.Unreachable)
	}
	l.Items = append(outer, left...)
	join.Right, right = b.fromItem(parsed.Rarg)
	b.names.CheckDistinctNames(left, right)
	items := slices.Concat(left, right)
	lookup.SetReach(items, lookup.Reachable)

	l.Items = append(outer, items...)
	leftItem, rightItem := left[len(left)-1], right[len(right)-1]
	joined := &lookup.Item{}
	using := syntax.Names(parsed.UsingClause)
	if parsed.IsNatural {
		using = b.names.CommonNames(leftItem, rightItem)
	}
	for i, name := range using {
		b.budget.CheckInterrupt()
		if slices.Contains(using[:i], name) {
			fail.At(syntax.NoLocation, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name)
		}
		joined.Columns = append(joined.Columns, b.joinUsing(join, name, leftItem, rightItem))
	}
	for _, column := range slices.Concat(leftItem.Columns, rightItem.Columns) {
		if !slices.Contains(using, column.Name) {
			joined.Columns = append(joined.Columns, column)
		}
	}
	joined.Hidden = slices.Concat(leftItem.Hidden, rightItem.Hidden)
	if parsed.Quals != nil {
		leave := b.names.Level.InClause("JOIN conditions", lookup.AllowNothing)
		join.On = plan.Conjuncts(b.scalars.Condition(parsed.Quals, "JOIN/ON"))
		leave()
	}
	l.Items = outer

	if keepsRight {
		join.Left = markNullable(join.Left, left)
	}
	if join.Kind == plan.LeftJoin || join.Kind == plan.FullJoin {
		join.Right = markNullable(join.Right, right)
	}
	if parsed.Alias != nil {
		joined.ApplyAlias(parsed.Alias)
		joined.Lockables = lockableScans(join)
		return join, []*lookup.Item{joined}
	}
	if alias := parsed.JoinUsingAlias; alias != nil {
		merged := []*lookup.Item{{Name: alias.Aliasname, Columns: joined.Columns[:len(using)]}}
		b.names.CheckDistinctNames(items, merged)
		items = append(items, merged...)
	}
	// A join below this one that has no alias can no longer be named, and its columns need not be kept.
	items = slices.DeleteFunc(items, func(item *lookup.Item) bool { return item.Name == "" })
	for _, item := range items {
		item.QualifiedOnly = true
	}
	return join, append(items, joined)
}

func markNullable(node plan.Node, items []*lookup.Item) plan.Node {
	marker := &plan.Project{Input: node}
	for _, item := range items {
		if item.Nullable == nil {
			item.Nullable = marker
		}
	}
	return marker
}

// joinUsing adds the condition for one USING column, and returns the merged column.
func (b *binder) joinUsing(join *plan.Join, name string, leftItem, rightItem *lookup.Item) lookup.Column {
	find := func(item *lookup.Item, side string) plan.Expr {
		column, ok := item.FindColumn(name, syntax.NoLocation)
		if !ok {
			fail.At(syntax.NoLocation, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side)
		}
		return b.names.ReadColumn(b.names.Level, column, syntax.NoLocation)
	}
	left, right := find(leftItem, "left"), find(rightItem, "right")
	sides := []plan.Expr{left, right}
	typ := b.typer.Unify("JOIN/USING", sides, nil)
	join.On = append(join.On, b.typer.Operator("=", left, right, syntax.NoLocation))
	switch {
	case join.Kind == plan.FullJoin:
		return lookup.Column{Name: name, Expr: &plan.Special{Kind: plan.Coalesce, Args: sides, Typ: typ}}
	case join.Kind == plan.RightJoin, join.Kind == plan.InnerJoin && sides[0] != left && sides[1] == right:
		return lookup.Column{Name: name, Expr: sides[1]}
	}
	return lookup.Column{Name: name, Expr: sides[0]}
}
