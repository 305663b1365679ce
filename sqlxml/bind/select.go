package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/scalar"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (b *binder) selectStmt(parsed *pg.SelectStmt) lookup.Relation {
	b.budget.CountQuery()
	if parsed.IntoClause != nil {
		fail.At(parsed.IntoClause.Rel.GetLocation(), sqlerr.SyntaxError, "SELECT ... INTO is not allowed here")
	}
	return b.withClause(parsed.WithClause, func() lookup.Relation {
		defer b.names.EnterQuery()()
		switch {
		case parsed.Larg != nil:
			return b.orderAndLimit(b.setOperation(parsed), parsed, "UNION/INTERSECT/EXCEPT")
		case len(parsed.ValuesLists) > 0:
			return b.orderAndLimit(b.values(parsed.ValuesLists), parsed, "VALUES")
		}
		return b.simpleSelect(parsed)
	})
}

func (b *binder) simpleSelect(parsed *pg.SelectStmt) lookup.Relation {
	b.names.Level.HasGroupingSets = slices.ContainsFunc(parsed.GroupClause, func(entry *pg.Node) bool { return entry.GetGroupingSet() != nil })
	from := b.fromClause(nil, parsed.FromClause)
	s := &selection{node: b.where(from, parsed.WhereClause)}
	b.names.Level.DeclareWindows(parsed.WindowClause)
	leave := b.names.Level.InClause("SELECT", lookup.AllowAll)
	s.targets = b.scalars.TargetList(parsed.TargetList)
	s.visible = len(s.targets)
	leave()
	var having []plan.Expr
	if parsed.HavingClause != nil {
		leave := b.names.Level.InClause("HAVING", lookup.AllowAggregates)
		having = plan.Conjuncts(b.scalars.Condition(parsed.HavingClause, "HAVING"))
		leave()
	}
	b.scalars.CheckWindows(parsed.WindowClause)
	b.orderBy(s, parsed.SortClause)
	aggregate := b.groupBy(s, parsed)
	b.distinctClause(s, parsed.DistinctClause)
	if l := b.names.Level; aggregate == nil && (len(l.Aggregates) > 0 || len(l.Groupings) > 0 || parsed.HavingClause != nil) {
		aggregate = &plan.Aggregate{}
	}
	b.lockingClause(s, from, parsed, aggregate != nil)
	if aggregate != nil {
		b.group(s, aggregate, having)
	}
	if aggregate == nil && len(s.order) == 0 {
		s.node = b.inCatalogOrder(s.node)
	}
	s.node = b.addWindows(s.node)
	if s.distinctOn && !s.sortsBy(b.names.Level.Sets) {
		s.lateSets = b.names.Level.Sets
	} else {
		s.node = addSets(s.node, b.names.Level.Sets)
	}
	result := b.finishSelect(s, parsed)
	if aggregate == nil && len(s.distinct) == 0 {
		result.Hidden = passedOn(b.names.Level.Items, parsed.TargetList)
	}
	return result
}

// inCatalogOrder sorts a statement's join with a list of columns, such as pg_attribute. PostgreSQL's plans
// happen to yield the columns in their order, and tools have come to rely on that.
func (b *binder) inCatalogOrder(input plan.Node) plan.Node {
	l := b.names.Level
	if !l.IsOutermost() || len(l.Items) < 2 {
		return input
	}
	for _, item := range l.Items {
		if item.Scan == nil || item.Table.JoinOrder == nil {
			continue
		}
		sort := &plan.Sort{Input: input}
		for _, name := range item.Table.JoinOrder {
			_, position := item.Table.ColumnNamed(name)
			sort.Keys = append(sort.Keys, plan.SortKey{Expr: item.Scan.Cols[position]})
		}
		return sort
	}
	return input
}

func (b *binder) where(input plan.Node, clause *pg.Node) plan.Node {
	if clause == nil {
		return input
	}
	return &plan.Filter{Input: input, Conjuncts: plan.Conjuncts(b.scalars.WhereCondition(clause))}
}

// findTarget returns the index of the target that an ORDER BY, GROUP BY or DISTINCT ON term means:
// by its name, by its number, or as an expression, which is added if it is new.
func (b *binder) findTarget(s *selection, node *pg.Node, clause string) int {
	b.budget.CheckInterrupt()
	index, location := -1, syntax.Locate(node)
	name := syntax.BareName(node)
	if name != "" && clause == "GROUP BY" {
		if _, isInput := b.names.Level.FindColumn(name, location); isInput {
			name = ""
		}
	}
	for i, target := range s.targets[:s.visible] {
		switch {
		case name == "" || target.Name != name:
		case index < 0:
			index = i
		case !plan.Equal(target.Expr, s.targets[index].Expr):
			fail.At(location, sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, clause, name)
		}
	}
	if constant := node.GetAConst(); constant != nil {
		if constant.GetIval() == nil {
			fail.At(location, sqlerr.SyntaxError, "non-integer constant in %s", clause)
		}
		index = int(constant.GetIval().Ival) - 1
		if index < 0 || index >= s.visible {
			fail.At(location, sqlerr.InvalidColumnReference, "%s position %d is not in select list", clause, index+1)
		}
	}
	if index < 0 {
		e := b.scalars.Expr(node)
		index = slices.IndexFunc(s.targets, func(target lookup.Column) bool { return plan.Equal(target.Expr, e) })
		if index < 0 {
			index = len(s.targets)
			s.targets = append(s.targets, lookup.Column{Name: syntax.ColumnName(node), Expr: e, Syntax: node})
		}
	}
	s.targets[index].Expr = b.typer.ResolveUnknown(s.targets[index].Expr)
	return index
}

func (b *binder) orderBy(s *selection, list []*pg.Node) {
	defer b.names.Level.InClause("ORDER BY", lookup.AllowAll)()
	for _, entry := range list {
		term := entry.GetSortBy()
		target := b.findTarget(s, term.Node, "ORDER BY")
		key := scalar.SortKey(s.targets[target].Expr, term)
		s.order = append(s.order, sortItem{target, key.Descending, key.NullsFirst})
	}
}

func (b *binder) distinctClause(s *selection, list []*pg.Node) {
	if len(list) == 0 {
		return
	}
	if list[0].GetNode() == nil {
		for _, item := range s.order {
			if item.target >= s.visible {
				fail.At(syntax.Locate(s.targets[item.target].Syntax), sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
			}
		}
		s.distinct = lookup.UpTo(s.visible)
		for _, i := range s.distinct {
			s.targets[i].Expr = b.typer.ResolveUnknown(s.targets[i].Expr)
			typing.RequireGroupable(s.targets[i].Expr, syntax.Locate(s.targets[i].Syntax))
		}
		return
	}
	defer b.names.Level.InClause("DISTINCT ON", lookup.AllowAll)()
	s.distinctOn = true
	for _, node := range list {
		s.distinct = append(s.distinct, b.findTarget(s, node, "DISTINCT ON"))
	}
	leading := 0
	for leading < len(s.order) && slices.Contains(s.distinct, s.order[leading].target) {
		leading++
	}
	for i, target := range s.distinct {
		b.budget.CheckInterrupt()
		typing.RequireEquality(s.targets[target].Expr.Type(), syntax.Locate(list[i]))
		if slices.ContainsFunc(s.order[:leading], func(item sortItem) bool { return item.target == target }) {
			continue
		}
		if leading < len(s.order) {
			fail.At(syntax.Locate(list[i]), sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
		s.order = append(s.order, sortItem{target: target})
		leading++
	}
}

// finishSelect adds the select list, DISTINCT, ORDER BY, the row locks and LIMIT.
func (b *binder) finishSelect(s *selection, parsed *pg.SelectStmt) lookup.Relation {
	b.budget.CheckInterrupt()
	limit := &plan.Limit{Count: b.scalars.LimitExpr(parsed.LimitCount, "LIMIT"), Offset: b.scalars.LimitExpr(parsed.LimitOffset, "OFFSET")}
	limited := limit.Count != nil || limit.Offset != nil
	unprojected := slices.Clone(s.targets)

	// Under a LIMIT, only the rows that survive pay for the rest of the select list.
	early := slices.Clone(s.distinct)
	for _, item := range s.order {
		early = append(early, item.target)
	}
	if !limited && s.lock == nil && s.lateSets == nil {
		early = append(lookup.UpTo(s.visible), early...)
	}
	s.project(early)

	var distinct []plan.Expr
	for _, target := range s.distinct {
		distinct = append(distinct, s.targets[target].Expr)
	}
	if len(distinct) > 0 && !s.distinctOn {
		s.node = &plan.Distinct{Input: s.node, Keys: distinct}
	}
	if len(s.order) > 0 {
		sort := &plan.Sort{Input: s.node}
		for _, item := range s.order {
			e := s.targets[item.target].Expr
			sort.Keys = append(sort.Keys, plan.SortKey{Expr: typing.InOrder(e), Descending: item.descending, NullsFirst: item.nullsFirst})
			if parsed.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
				limit.Ties = append(limit.Ties, e)
			}
		}
		s.node = sort
	}
	if s.distinctOn {
		s.node = addSets(&plan.Distinct{Input: s.node, Keys: distinct, Sorted: true}, s.lateSets)
	}
	if s.lock != nil {
		s.lock.Input, s.node = s.node, s.lock
		// Locking may bring a newer version of the row than the one that was sorted.
		for i, target := range unprojected {
			if plan.Repeatable(target.Expr) {
				s.targets[i] = target
			}
		}
	}
	if limited {
		limit.Input, s.node = s.node, limit
	}
	s.project(lookup.UpTo(s.visible))
	return lookup.Relation{Node: s.node, Columns: s.targets[:s.visible]}
}

// wholeSelect binds a SELECT whose reader gives no types to its literals.
func (b *binder) wholeSelect(parsed *pg.SelectStmt) lookup.Relation {
	return b.materialize(b.selectStmt(parsed))
}
