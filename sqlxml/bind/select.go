package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const maxTargets = 1664

// selection is a SELECT between its FROM clause and its result.
type selection struct {
	node plan.Node
	// targets is the select list, and after its visible entries, what only ORDER BY and the like need.
	targets []namedColumn
	visible int
	order   []sortItem
	// keyTargets has, for each key of GROUP BY, the target that it names.
	keyTargets []int
	// distinct lists the targets that DISTINCT compares.
	distinct   []int
	distinctOn bool
	lock       *plan.Lock
	// lateSets are expanded after DISTINCT ON has chosen its rows.
	lateSets []pendingSet
}

type sortItem struct {
	target                 int
	descending, nullsFirst bool
}

func (b *binder) selectStmt(parsed *pg.SelectStmt) relation {
	b.spend(queryCost)
	if parsed.IntoClause != nil {
		b.fail(parsed.IntoClause.Rel.GetLocation(), sqlerr.SyntaxError, "SELECT ... INTO is not allowed here")
	}
	return b.withClause(parsed.WithClause, func() relation {
		defer b.enter()()
		switch {
		case parsed.Larg != nil:
			return b.orderAndLimit(b.setOperation(parsed), parsed, "UNION/INTERSECT/EXCEPT")
		case len(parsed.ValuesLists) > 0:
			return b.orderAndLimit(b.values(parsed.ValuesLists), parsed, "VALUES")
		}
		return b.simpleSelect(parsed)
	})
}

func (b *binder) simpleSelect(parsed *pg.SelectStmt) relation {
	b.level.hasGroupingSets = slices.ContainsFunc(parsed.GroupClause, func(entry *pg.Node) bool { return entry.GetGroupingSet() != nil })
	from := b.fromClause(nil, parsed.FromClause)
	s := &selection{node: b.where(from, parsed.WhereClause)}
	b.declareWindows(parsed.WindowClause)
	leave := b.in("SELECT", allowAll)
	s.targets = b.targetList(parsed.TargetList)
	s.visible = len(s.targets)
	leave()
	var having []plan.Expr
	if parsed.HavingClause != nil {
		leave := b.in("HAVING", allowAggregates)
		having = plan.Conjuncts(b.condition(parsed.HavingClause, "HAVING"))
		leave()
	}
	b.checkWindows(parsed.WindowClause)
	b.orderBy(s, parsed.SortClause)
	aggregate := b.groupBy(s, parsed)
	b.distinctClause(s, parsed.DistinctClause)
	if l := b.level; aggregate == nil && (len(l.aggregates) > 0 || len(l.groupings) > 0 || parsed.HavingClause != nil) {
		aggregate = &plan.Aggregate{}
	}
	b.lockingClause(s, from, parsed, aggregate != nil)
	if aggregate != nil {
		b.group(s, aggregate, having)
	}
	if s.node = b.addWindows(s.node); s.distinctOn && !s.sortsBy(b.level.sets) {
		s.lateSets = b.level.sets
	} else {
		s.node = b.addSets(s.node, b.level.sets)
	}
	return b.finishSelect(s, parsed)
}

func (s *selection) sortsBy(sets []pendingSet) bool {
	return slices.ContainsFunc(s.order, func(item sortItem) bool {
		reads := plan.Free(s.targets[item.target].expr)
		return slices.ContainsFunc(sets, func(set pendingSet) bool { return reads[set.Cols[0]] })
	})
}

func (b *binder) where(input plan.Node, clause *pg.Node) plan.Node {
	if clause == nil {
		return input
	}
	return &plan.Filter{Input: input, Conjuncts: plan.Conjuncts(b.whereCondition(clause))}
}

func (b *binder) whereCondition(clause *pg.Node) plan.Expr {
	if clause == nil {
		return nil
	}
	defer b.in("WHERE", 0)()
	return b.condition(clause, "WHERE")
}

// TargetName names an entry that has been bound, and so knows the column of a subquery with a star.
func (b *binder) targetName(target *pg.ResTarget) string {
	if name, ok := b.subqueryNames[target.Val.GetSubLink()]; ok && target.Name == "" {
		return name
	}
	return syntax.TargetName(target)
}

func (b *binder) targetList(list []*pg.Node) (targets []namedColumn) {
	for _, entry := range list {
		target := entry.GetResTarget()
		if columns, ok := b.expandStar(target.Val); ok {
			targets = append(targets, columns...)
		} else {
			targets = append(targets, namedColumn{expr: b.expr(target.Val), name: b.targetName(target), syntax: target.Val})
		}
	}
	if len(targets) > maxTargets {
		b.fail(syntax.NoLocation, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxTargets)
	}
	return targets
}

// findTarget returns the index of the target that an ORDER BY, GROUP BY or DISTINCT ON term means:
// by its name, by its number, or as an expression, which is added if it is new.
func (b *binder) findTarget(s *selection, node *pg.Node, clause string) int {
	b.checkInterrupt()
	index, location := -1, syntax.Locate(node)
	name := syntax.BareName(node)
	if name != "" && clause == "GROUP BY" {
		if _, isInput := b.findColumn(b.level, name, location); isInput {
			name = ""
		}
	}
	for i, target := range s.targets[:s.visible] {
		switch {
		case name == "" || target.name != name:
		case index < 0:
			index = i
		case !plan.Equal(target.expr, s.targets[index].expr):
			b.fail(location, sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, clause, name)
		}
	}
	if constant := node.GetAConst(); constant != nil {
		if constant.GetIval() == nil {
			b.fail(location, sqlerr.SyntaxError, "non-integer constant in %s", clause)
		}
		if index = int(constant.GetIval().Ival) - 1; index < 0 || index >= s.visible {
			b.fail(location, sqlerr.InvalidColumnReference, "%s position %d is not in select list", clause, index+1)
		}
	}
	if index < 0 {
		e := b.expr(node)
		if index = slices.IndexFunc(s.targets, func(target namedColumn) bool { return plan.Equal(target.expr, e) }); index < 0 {
			index = len(s.targets)
			s.targets = append(s.targets, namedColumn{name: syntax.ColumnName(node), expr: e, syntax: node})
		}
	}
	s.targets[index].expr = b.resolveUnknown(s.targets[index].expr)
	return index
}

func (b *binder) orderBy(s *selection, list []*pg.Node) {
	defer b.in("ORDER BY", allowAll)()
	for _, entry := range list {
		term := entry.GetSortBy()
		target := b.findTarget(s, term.Node, "ORDER BY")
		key := b.sortKey(s.targets[target].expr, term)
		s.order = append(s.order, sortItem{target, key.Descending, key.NullsFirst})
	}
}

func (b *binder) sortKey(e plan.Expr, term *pg.SortBy) plan.SortKey {
	if !e.Type().Orderable() {
		b.check(syntax.Locate(term.Node), sqlerr.New(sqlerr.UndefinedFunction, "could not identify an ordering operator for type %s", e.Type()).
			WithHint("Use an explicit ordering operator or modify the query."))
	}
	key := plan.SortKey{Expr: e, Descending: term.SortbyDir == pg.SortByDir_SORTBY_DESC}
	if term.SortbyDir == pg.SortByDir_SORTBY_USING {
		name := syntax.LastName(term.UseOp)
		if key.Descending = name == ">"; name != "<" && name != ">" {
			b.fail(term.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", name)
		}
	}
	key.NullsFirst = term.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && term.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

func (b *binder) sortKeys(list []*pg.Node) (keys []plan.SortKey) {
	for _, entry := range list {
		keys = append(keys, b.sortKey(b.resolveUnknown(b.expr(entry.GetSortBy().Node)), entry.GetSortBy()))
	}
	return keys
}

func (b *binder) requireEquality(typ *types.Type, location int32) {
	if !typ.Orderable() {
		b.fail(location, sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", typ)
	}
}

func (b *binder) distinctClause(s *selection, list []*pg.Node) {
	if len(list) == 0 {
		return
	}
	if list[0].GetNode() == nil {
		for _, item := range s.order {
			if item.target >= s.visible {
				b.fail(syntax.Locate(s.targets[item.target].syntax), sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
			}
		}
		s.distinct = upTo(s.visible)
		for _, i := range s.distinct {
			s.targets[i].expr = b.resolveUnknown(s.targets[i].expr)
			b.requireEquality(s.targets[i].expr.Type(), syntax.Locate(s.targets[i].syntax))
		}
		return
	}
	defer b.in("DISTINCT ON", allowAll)()
	s.distinctOn = true
	for _, node := range list {
		s.distinct = append(s.distinct, b.findTarget(s, node, "DISTINCT ON"))
	}
	leading := 0
	for leading < len(s.order) && slices.Contains(s.distinct, s.order[leading].target) {
		leading++
	}
	for i, target := range s.distinct {
		b.checkInterrupt()
		b.requireEquality(s.targets[target].expr.Type(), syntax.Locate(list[i]))
		if slices.ContainsFunc(s.order[:leading], func(item sortItem) bool { return item.target == target }) {
			continue
		}
		if leading < len(s.order) {
			b.fail(syntax.Locate(list[i]), sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
		s.order = append(s.order, sortItem{target: target})
		leading++
	}
}

// finishSelect adds the select list, DISTINCT, ORDER BY, the row locks and LIMIT.
func (b *binder) finishSelect(s *selection, parsed *pg.SelectStmt) relation {
	b.checkInterrupt()
	limit := &plan.Limit{Count: b.limitExpr(parsed.LimitCount, "LIMIT"), Offset: b.limitExpr(parsed.LimitOffset, "OFFSET")}
	limited := limit.Count != nil || limit.Offset != nil
	unprojected := slices.Clone(s.targets)

	// Under a LIMIT, only the rows that survive pay for the rest of the select list.
	early := slices.Clone(s.distinct)
	for _, item := range s.order {
		early = append(early, item.target)
	}
	if !limited && s.lock == nil && s.lateSets == nil {
		early = append(upTo(s.visible), early...)
	}
	s.project(early)

	var distinct []plan.Expr
	for _, target := range s.distinct {
		distinct = append(distinct, s.targets[target].expr)
	}
	if len(distinct) > 0 && !s.distinctOn {
		s.node = &plan.Distinct{Input: s.node, Keys: distinct}
	}
	if len(s.order) > 0 {
		sort := &plan.Sort{Input: s.node}
		for _, item := range s.order {
			e := s.targets[item.target].expr
			sort.Keys = append(sort.Keys, plan.SortKey{Expr: e, Descending: item.descending, NullsFirst: item.nullsFirst})
			if parsed.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
				limit.Ties = append(limit.Ties, e)
			}
		}
		s.node = sort
	}
	if s.distinctOn {
		s.node = b.addSets(&plan.Distinct{Input: s.node, Keys: distinct, Sorted: true}, s.lateSets)
	}
	if s.lock != nil {
		s.lock.Input, s.node = s.node, s.lock
		// Locking may bring a newer version of the row than the one that was sorted.
		for i, target := range unprojected {
			if plan.Repeatable(target.expr) {
				s.targets[i] = target
			}
		}
	}
	if limited {
		limit.Input, s.node = s.node, limit
	}
	s.project(upTo(s.visible))
	return relation{s.node, s.targets[:s.visible]}
}

// project turns targets into columns of s.node, but leaves those without a type.
func (s *selection) project(targets []int) {
	project := &plan.Project{Input: s.node}
	own := plan.SetOf(s.node.Columns())
	for _, i := range targets {
		target := &s.targets[i]
		target.from = nil
		// A column of an enclosing query is copied, so that an outer join can null the copy.
		if column, ok := target.expr.(*plan.Column); ok && own[column] || target.expr.Type() == types.Unknown {
			continue
		}
		column := plan.NewColumn(target.name, target.expr)
		project.Items = append(project.Items, plan.Assignment{Column: column, Expr: target.expr})
		target.expr, own[column] = column, true
	}
	if len(project.Items) > 0 {
		s.node = project
	}
}

// materialize makes every column of r a *plan.Column, taking unknown for text.
func (b *binder) materialize(r relation) relation {
	s := &selection{node: r.node, targets: r.columns}
	for i := range s.targets {
		s.targets[i].expr = b.resolveUnknown(s.targets[i].expr)
	}
	s.project(upTo(len(s.targets)))
	return relation{s.node, s.targets}
}

func (b *binder) limitExpr(node *pg.Node, clause string) plan.Expr {
	if node == nil {
		return nil
	}
	return b.rowConstant(node, types.Int8, clause)
}

// rowConstant binds an expression that must not read the rows of its own query.
func (b *binder) rowConstant(node *pg.Node, typ *types.Type, clause string) plan.Expr {
	defer b.in(clause, 0)()
	before := b.level.uses.columns
	e := b.exprAs(node, typ, clause)
	if b.level.uses.columns != before {
		b.fail(syntax.Locate(node), sqlerr.InvalidColumnReference, "argument of %s must not contain variables", clause)
	}
	return e
}
