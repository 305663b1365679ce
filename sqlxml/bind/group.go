package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const (
	maxGroupingSets = 4096
	maxCubeElements = 12
)

// groupBy returns an Aggregate that has only its keys and sets yet, or nil without a GROUP BY.
func (b *binder) groupBy(s *selection, parsed *pg.SelectStmt) *plan.Aggregate {
	if len(parsed.GroupClause) == 0 {
		return nil
	}
	defer b.names.Level.InClause("GROUP BY", lookup.AllowSets)()
	aggregate := &plan.Aggregate{}
	sets := [][]int{nil}
	for _, entry := range parsed.GroupClause {
		var product [][]int
		alternatives := b.groupingSets(s, aggregate, entry)
		checkSetCount(len(sets)*len(alternatives), entry)
		for _, set := range sets {
			b.budget.CheckInterrupt()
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

func checkSetCount(count int, entry *pg.Node) {
	if count > maxGroupingSets {
		fail.At(syntax.Locate(entry), sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
}

// unite returns the keys of two sets, in order and once each.
func unite(first, second []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, second))))
}

// separateColumns gives each of a FROM item's names a column of its own, so that a grouping set
// can have one of two names for a value without the other.
func separateColumns(node plan.Node, columns []lookup.Column) plan.Node {
	project, seen := &plan.Project{Input: node}, map[plan.Expr]bool{}
	for i, column := range columns {
		if seen[column.Expr] {
			copied := standIn(column.Name, column.Expr)
			project.Items, columns[i].Expr = append(project.Items, copied), copied.Column
		}
		seen[column.Expr] = true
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
		checkSetCount(len(elements), entry)
	}
	switch parsed.Kind {
	case pg.GroupingSetKind_GROUPING_SET_SETS:
		return elements
	case pg.GroupingSetKind_GROUPING_SET_CUBE:
		if len(elements) > maxCubeElements {
			fail.At(parsed.Location, sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeElements)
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
	typing.RequireGroupable(target.Expr, syntax.Locate(entry))
	reads := plan.Free(target.Expr)
	if slices.ContainsFunc(b.names.Level.Aggregates, func(call *plan.AggregateCall) bool { return reads[call.Column] }) ||
		slices.ContainsFunc(b.names.Level.Groupings, func(call lookup.PendingGrouping) bool { return reads[call.Column] }) {
		fail.At(syntax.Locate(target.Syntax), sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY")
	}
	for _, window := range b.names.Level.Windows {
		if slices.ContainsFunc(window.Calls, func(call *plan.WindowCall) bool { return reads[call.Column] }) {
			fail.At(syntax.Locate(target.Syntax), sqlerr.WindowingError, "window functions are not allowed in GROUP BY")
		}
	}
	// As in PostgreSQL, two targets are two keys even if they are written alike: a set may have only one.
	key := slices.Index(s.keyTargets, index)
	if key < 0 {
		key, s.keyTargets = len(aggregate.Keys), append(s.keyTargets, index)
		effort.CheckChain(len(s.keyTargets), "keys in a GROUP BY")
		aggregate.Keys = append(aggregate.Keys, standIn(target.Name, target.Expr))
	}
	return []int{key}
}

func findKey(keys []plan.Assignment, e plan.Expr) int {
	return slices.IndexFunc(keys, func(key plan.Assignment) bool { return plan.Equal(key.Expr, e) })
}

// group completes aggregate, puts it on s, and rewrites all that comes after it to read its columns.
func (b *binder) group(s *selection, aggregate *plan.Aggregate, having []plan.Expr) {
	l := b.names.Level
	aggregate.Input, aggregate.Calls = addSets(s.node, b.names.Level.TakeGroupedSets(aggregate)), l.Aggregates
	for _, pending := range l.Groupings {
		call := plan.GroupingCall{Column: pending.Column}
		for _, arg := range pending.Args {
			call.Keys = append(call.Keys, findKey(aggregate.Keys, arg))
		}
		if slices.Contains(call.Keys, -1) {
			fail.At(pending.Location, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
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
		b.budget.CheckInterrupt()
		if key := findKey(keys, e); key >= 0 && !isConstant(e) {
			return keys[key].Column
		}
		if column, ok := e.(*plan.Column); ok && ungrouped[column] {
			return b.carryColumn(aggregate, column)
		}
		return nil
	}
	for i := range s.targets {
		target := &s.targets[i]
		// Only a whole target can be a constant key, which a grouping set turns to NULL.
		key := slices.Index(sortedTargets, i)
		if key < 0 {
			key = findKey(keys, target.Expr)
		}
		if key >= 0 {
			target.Expr = keys[key].Column
		} else {
			target.Expr = plan.Replace(target.Expr, regroup)
		}
	}
	filter := &plan.Filter{Input: aggregate, Conjuncts: having}
	later := filter.Exprs()
	for _, window := range l.Windows {
		later = append(later, window.Exprs()...)
	}
	for _, call := range l.Aggregates {
		// The direct arguments of an ordered-set aggregate are evaluated once for each group.
		for i := 0; call.WithinGroup && i < len(call.Args); i++ {
			later = append(later, &call.Args[i])
		}
	}
	for i := range l.Sets {
		later = append(later, &l.Sets[i].Call)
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

// carryColumn admits a column that is no key if its table's primary key is grouped by.
func (b *binder) carryColumn(aggregate *plan.Aggregate, column *plan.Column) plan.Expr {
	if i := findKey(aggregate.Carried, column); i >= 0 {
		return aggregate.Carried[i].Column
	}
	label := column.Name
	for _, item := range b.names.Level.Items {
		i := slices.IndexFunc(item.Columns, func(c lookup.Column) bool { return c.Expr == column })
		if i < 0 || item.Name == "" {
			continue
		}
		label = item.Name + "." + item.Columns[i].Name
		if item.Scan != nil && groupsByPrimaryKey(aggregate, item.Scan) {
			b.groupingKeys = append(b.groupingKeys, item.Table.PrimaryKey().OID)
			carried := standIn(column.Name, column)
			aggregate.Carried = append(aggregate.Carried, carried)
			return carried.Column
		}
	}
	location, mentioned := b.names.Level.Mentions[column]
	if !mentioned {
		location = syntax.NoLocation
	}
	fail.At(location, sqlerr.GroupingError, `column "%s" must appear in the GROUP BY clause or be used in an aggregate function`, label)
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
