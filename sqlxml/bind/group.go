package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const (
	maxGroupingSets = 4096
	maxCubeElements = 12
	maxGroupingArgs = 31
)

// pendingGrouping is a GROUPING() call, whose arguments are matched once the keys are known.
type pendingGrouping struct {
	column   *plan.Column
	args     []plan.Expr
	location int32
}

// groupBy returns an Aggregate that has only its keys and sets yet, or nil without a GROUP BY.
func (b *binder) groupBy(s *selection, parsed *pg.SelectStmt) *plan.Aggregate {
	if len(parsed.GroupClause) == 0 {
		return nil
	}
	defer b.in("GROUP BY", allowSets)()
	aggregate := &plan.Aggregate{}
	sets := [][]int{nil}
	for _, entry := range parsed.GroupClause {
		var product [][]int
		alternatives := b.groupingSets(s, aggregate, entry)
		b.checkSetCount(len(sets)*len(alternatives), entry)
		for _, set := range sets {
			b.checkInterrupt()
			for _, alternative := range alternatives {
				product = append(product, unite(set, alternative))
			}
		}
		sets = product
	}
	if parsed.GroupDistinct {
		slices.SortFunc(sets, slices.Compare)
		sets = slices.CompactFunc(sets, slices.Equal)
	}
	if len(sets) > 1 {
		aggregate.Sets = sets
	}
	return aggregate
}

func (b *binder) checkSetCount(count int, entry *pg.Node) {
	if count > maxGroupingSets {
		b.fail(syntax.Locate(entry), sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
}

// unite returns the keys of two sets, in order and once each.
func unite(first, second []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, second))))
}

// separateColumns gives each of a FROM item's names a column of its own, so that a grouping set
// can have one of two names for a value without the other.
func separateColumns(node plan.Node, columns []namedColumn) plan.Node {
	project, seen := &plan.Project{Input: node}, map[plan.Expr]bool{}
	for i, column := range columns {
		if seen[column.expr] {
			copied := standIn(column.name, column.expr)
			project.Items, columns[i].expr = append(project.Items, copied), copied.Column
		}
		seen[column.expr] = true
	}
	if len(project.Items) == 0 {
		return node
	}
	return project
}

// groupingSets expands one element of GROUP BY into its sets of keys.
func (b *binder) groupingSets(s *selection, aggregate *plan.Aggregate, entry *pg.Node) (sets [][]int) {
	parsed := entry.GetGroupingSet()
	if parsed == nil {
		return [][]int{b.groupKeys(s, aggregate, entry)}
	}
	var elements [][]int
	for _, element := range parsed.Content {
		elements = append(elements, b.groupingSets(s, aggregate, element)...)
		b.checkSetCount(len(elements), entry)
	}
	switch parsed.Kind {
	case pg.GroupingSetKind_GROUPING_SET_SETS:
		return elements
	case pg.GroupingSetKind_GROUPING_SET_CUBE:
		if len(elements) > maxCubeElements {
			b.fail(parsed.Location, sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeElements)
		}
		sets = [][]int{nil}
		for _, element := range slices.Backward(elements) {
			var with [][]int
			for _, set := range sets {
				with = append(with, unite(element, set))
			}
			sets = append(with, sets...)
		}
		return sets
	}
	sets = [][]int{nil}
	for i, element := range elements {
		sets = append(sets, unite(sets[i], element))
	}
	slices.Reverse(sets)
	return sets
}

// groupKeys returns the keys of an expression, or of a list of them in brackets.
func (b *binder) groupKeys(s *selection, aggregate *plan.Aggregate, entry *pg.Node) (keys []int) {
	if row := entry.GetRowExpr(); row != nil && row.RowFormat == pg.CoercionForm_COERCE_IMPLICIT_CAST {
		for _, arg := range row.Args {
			keys = append(keys, b.groupKeys(s, aggregate, arg)...)
		}
		return keys
	}
	index := b.findTarget(s, entry, "GROUP BY")
	target := s.targets[index]
	b.requireEquality(target.expr.Type(), syntax.Locate(entry))
	reads := plan.Free(target.expr)
	if slices.ContainsFunc(b.level.aggregates, func(call *plan.AggregateCall) bool { return reads[call.Column] }) ||
		slices.ContainsFunc(b.level.groupings, func(call pendingGrouping) bool { return reads[call.column] }) {
		b.fail(syntax.Locate(target.syntax), sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY")
	}
	for _, window := range b.level.windows {
		if slices.ContainsFunc(window.Calls, func(call *plan.WindowCall) bool { return reads[call.Column] }) {
			b.fail(syntax.Locate(target.syntax), sqlerr.WindowingError, "window functions are not allowed in GROUP BY")
		}
	}
	// As in PostgreSQL, two targets are two keys even if they are written alike: a set may have only one.
	key := slices.Index(s.keyTargets, index)
	if key < 0 {
		key, s.keyTargets = len(aggregate.Keys), append(s.keyTargets, index)
		b.checkChain(len(s.keyTargets), "keys in a GROUP BY")
		aggregate.Keys = append(aggregate.Keys, standIn(target.name, target.expr))
	}
	return []int{key}
}

func findKey(keys []plan.Assignment, e plan.Expr) int {
	return slices.IndexFunc(keys, func(key plan.Assignment) bool { return plan.Equal(key.Expr, e) })
}

// standIn makes the column that takes the place of e above a grouping.
func standIn(name string, e plan.Expr) plan.Assignment {
	if column, ok := e.(*plan.Column); ok {
		return plan.Assignment{Column: new(*column), Expr: e}
	}
	return plan.Assignment{Column: plan.NewColumn(name, e), Expr: e}
}

// group completes aggregate, puts it on s, and rewrites all that comes after it to read its columns.
func (b *binder) group(s *selection, aggregate *plan.Aggregate, having []plan.Expr) {
	l := b.level
	aggregate.Input, aggregate.Calls = b.addSets(s.node, b.takeGroupedSets(aggregate)), l.aggregates
	for _, pending := range l.groupings {
		call := plan.GroupingCall{Column: pending.column}
		for _, arg := range pending.args {
			call.Keys = append(call.Keys, findKey(aggregate.Keys, arg))
		}
		if slices.Contains(call.Keys, -1) {
			b.fail(pending.location, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
		}
		aggregate.Groupings = append(aggregate.Groupings, call)
	}

	ungrouped := plan.SetOf(aggregate.Input.Columns())
	// Among keys that are written alike, an expression means the one that comes first in the select list.
	keys := make([]plan.Assignment, len(aggregate.Keys))
	sortedTargets := slices.Sorted(slices.Values(s.keyTargets))
	for i, target := range sortedTargets {
		keys[i] = aggregate.Keys[slices.Index(s.keyTargets, target)]
	}
	regroup := func(e plan.Expr) plan.Expr {
		b.checkInterrupt()
		if key := findKey(keys, e); key >= 0 && !isConstant(e) {
			return keys[key].Column
		}
		if column, ok := e.(*plan.Column); ok && ungrouped[column] {
			return b.carry(aggregate, column)
		}
		return nil
	}
	for i := range s.targets {
		target := &s.targets[i]
		// Only a whole target can be a constant key, which a grouping set turns to NULL.
		key := slices.Index(sortedTargets, i)
		if key < 0 {
			key = findKey(keys, target.expr)
		}
		if key >= 0 {
			target.expr = keys[key].Column
		} else {
			target.expr = plan.Replace(target.expr, regroup)
		}
	}
	filter := &plan.Filter{Input: aggregate, Conjuncts: having}
	later := filter.Exprs()
	for _, window := range l.windows {
		later = append(later, window.Exprs()...)
	}
	for _, call := range l.aggregates {
		// The direct arguments of an ordered-set aggregate are evaluated once for each group.
		for i := 0; call.WithinGroup && i < len(call.Args); i++ {
			later = append(later, &call.Args[i])
		}
	}
	for i := range l.sets {
		later = append(later, &l.sets[i].Call)
	}
	for _, e := range later {
		*e = plan.Replace(*e, regroup)
	}
	s.node = filter
}

func isConstant(e plan.Expr) bool {
	_, ok := e.(*plan.Const)
	return ok
}

// takeGroupedSets removes from the level the set-returning calls that the keys read.
func (b *binder) takeGroupedSets(aggregate *plan.Aggregate) (taken []pendingSet) {
	reads := plan.ColumnSet{}
	for _, key := range aggregate.Keys {
		reads.AddReads(key.Expr)
	}
	for i, set := range slices.Backward(b.level.sets) {
		if reads[set.Cols[0]] {
			reads.AddReads(set.Call)
			taken = append(taken, set)
			b.level.sets = slices.Delete(b.level.sets, i, i+1)
		}
	}
	return taken
}

// carry admits a column that is no key if its table's primary key is grouped by.
func (b *binder) carry(aggregate *plan.Aggregate, column *plan.Column) plan.Expr {
	if i := findKey(aggregate.Carried, column); i >= 0 {
		return aggregate.Carried[i].Column
	}
	label := column.Name
	for _, item := range b.level.items {
		i := slices.IndexFunc(item.columns, func(c namedColumn) bool { return c.expr == column })
		if i < 0 || item.name == "" {
			continue
		}
		label = item.name + "." + item.columns[i].name
		if item.scan != nil && groupsByPrimaryKey(aggregate, item.scan) {
			b.groupingKeys = append(b.groupingKeys, item.table.PrimaryKey().OID)
			carried := standIn(column.Name, column)
			aggregate.Carried = append(aggregate.Carried, carried)
			return carried.Column
		}
	}
	location, mentioned := b.level.mentions[column]
	if !mentioned {
		location = syntax.NoLocation
	}
	b.fail(location, sqlerr.GroupingError, `column "%s" must appear in the GROUP BY clause or be used in an aggregate function`, label)
	return nil
}

func groupsByPrimaryKey(aggregate *plan.Aggregate, scan *plan.Scan) bool {
	primary := scan.Table.PrimaryKey()
	return primary != nil && !slices.ContainsFunc(primary.Keys, func(part catalog.IndexKey) bool {
		return !alwaysGroupsBy(aggregate, scan.Cols[scan.Table.Position(part.Column)])
	})
}

// alwaysGroupsBy reports whether a column is a key in every grouping set.
func alwaysGroupsBy(aggregate *plan.Aggregate, column *plan.Column) bool {
	isColumn := func(key int) bool { return aggregate.Keys[key].Expr == column }
	return findKey(aggregate.Keys, column) >= 0 &&
		!slices.ContainsFunc(aggregate.Sets, func(set []int) bool { return !slices.ContainsFunc(set, isColumn) })
}

// aggregateScope binds an aggregate's arguments through bind, and returns the query that it
// belongs to: the innermost one whose columns it reads.
func (b *binder) aggregateScope(location int32, bind func()) *level {
	var before []level
	for l := b.level; l != nil; l = l.parent {
		before = append(before, level{uses: l.uses})
		l.inAggregate++
	}
	bind()
	var owner *level
	nested := false
	for i, l := 0, b.level; l != nil; i, l = i+1, l.parent {
		l.inAggregate--
		if owner == nil {
			nested = l.uses.aggregates != before[i].uses.aggregates
			if nested || l.uses.columns != before[i].uses.columns {
				owner = l
			}
		}
	}
	if owner == nil {
		owner = b.level
	}
	switch {
	case nested:
		b.fail(owner.latest.aggregate, sqlerr.GroupingError, "aggregate function calls cannot be nested")
	case b.level.uses.windows != before[0].uses.windows:
		b.fail(b.level.latest.window, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls")
	case b.level.uses.sets != before[0].uses.sets:
		b.fail(b.level.latest.set, sqlerr.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
	case owner.allows&allowAggregates == 0:
		b.fail(location, sqlerr.GroupingError, "aggregate functions are not allowed in %s", owner.clause)
	}
	owner.uses.aggregates++
	owner.latest.aggregate = location
	return owner
}

// addAggregate returns the column of call, or of an equal one that is there already.
func (l *level) addAggregate(call *plan.AggregateCall) *plan.Column {
	for _, other := range l.aggregates {
		if sameCall(call, other) && l.mayShare(call) {
			return other.Column
		}
	}
	l.aggregates = append(l.aggregates, call)
	return call.Column
}

// mayShare reports whether one result may serve for two equal calls. A volatile call in the
// select list or HAVING is made anew; in the later clauses it names the select list's.
func (l *level) mayShare(call *plan.AggregateCall) bool {
	return l.clause != "SELECT" && l.clause != "HAVING" ||
		!slices.ContainsFunc(call.Args, plan.IsVolatile) && (call.Filter == nil || !plan.IsVolatile(call.Filter))
}

func sameCall(a, b *plan.AggregateCall) bool {
	return plan.SameFunction(a.Func, b.Func) && a.Distinct == b.Distinct && plan.Equal(a.Filter, b.Filter) &&
		slices.EqualFunc(a.Args, b.Args, plan.Equal) && slices.EqualFunc(a.Order, b.Order, sameSortKey)
}

func sameSortKey(a, b plan.SortKey) bool {
	return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst && plan.Equal(a.Expr, b.Expr)
}

func (b *binder) groupingFunc(parsed *pg.GroupingFunc) plan.Expr {
	if len(parsed.Args) > maxGroupingArgs {
		b.fail(parsed.Location, sqlerr.TooManyArguments, "GROUPING must have fewer than %d arguments", maxGroupingArgs+1)
	}
	call := pendingGrouping{column: plan.NewColumn("grouping", nullOf(types.Int4)), location: syntax.Locate(parsed.Args[0])}
	owner := b.aggregateScope(parsed.Location, func() { call.args = b.exprList(parsed.Args) })
	for _, other := range owner.groupings {
		if slices.EqualFunc(call.args, other.args, plan.Equal) {
			return other.column
		}
	}
	owner.groupings = append(owner.groupings, call)
	return call.column
}
