package sqlxml

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

// lockableScans returns the scans whose rows are those of node. A nil entry
// stands for a part, such as a grouping, whose rows are no rows of a table.
func lockableScans(node plan.Node) (scans []*plan.Scan) {
	switch n := node.(type) {
	case *plan.Scan:
		return []*plan.Scan{n}
	case *plan.Aggregate, *plan.Distinct, *plan.SetOp, *plan.Window:
		return []*plan.Scan{nil}
	case *plan.With:
		return lockableScans(n.Input)
	}
	for _, input := range node.Inputs() {
		scans = append(scans, lockableScans(*input)...)
	}
	return scans
}

// lockingClause binds FOR UPDATE and its kin.
func (b *binder) lockingClause(s *selection, from plan.Node, syntax *pg.SelectStmt, grouped bool) {
	if len(syntax.LockingClause) == 0 {
		return
	}
	if grouped || len(s.distinct)+len(b.level.windows)+len(b.level.sets) > 0 {
		b.fail(noLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with grouping, DISTINCT, window functions or set-returning functions")
	}
	lock := &plan.Lock{}
	for _, node := range syntax.LockingClause {
		clause := node.GetLockingClause()
		for _, item := range b.lockedItems(clause) {
			for _, scan := range item.lockables {
				b.addLockTarget(lock, item, scan, clause)
			}
		}
	}
	if len(lock.Targets) == 0 {
		return
	}
	s.lock, b.query.Writes = lock, true
	redo := rework{values: map[*plan.Column]plan.Expr{}, pinned: plan.ColumnSet{}}
	redo.collect(from)
	conditions := append(redo.conditions, plan.Conjuncts(b.whereCondition(syntax.WhereClause))...)
	lock.Recheck = plan.Substitute(plan.Predicate(plan.And, conditions...), redo.values)
	for i := range s.targets {
		s.targets[i].expr = plan.Substitute(s.targets[i].expr, redo.values)
	}
	for column, value := range redo.values {
		if redo.pinned[column] {
			redo.pinned.AddReads(value)
		}
	}
	for i := range lock.Targets {
		lock.Targets[i].Pinned = positionsIn(redo.pinned, lock.Targets[i].Old)
	}
}

// rework is what a FROM clause does with its tables' rows, and so what has to be done
// again when a lock brings a newer version of one.
type rework struct {
	conditions []plan.Expr
	// values has the computed columns of views and subqueries, in terms of the others.
	values map[*plan.Column]plan.Expr
	// pinned has the columns read by what cannot be done again.
	pinned plan.ColumnSet
}

func (r *rework) collect(node plan.Node) {
	switch n := node.(type) {
	case *plan.Filter:
		r.collect(n.Input)
		r.addConditions(n.Conjuncts, true)
	case *plan.Project:
		r.collect(n.Input)
		for _, item := range n.Items {
			if plan.Repeatable(item.Expr) {
				r.values[item.Column] = plan.Substitute(item.Expr, r.values)
			} else {
				r.pinned.AddReads(item.Expr)
			}
		}
	case *plan.Join:
		r.collectSide(n.Left, n.Kind == plan.RightJoin || n.Kind == plan.FullJoin)
		r.collectSide(n.Right, n.Kind == plan.LeftJoin || n.Kind == plan.FullJoin)
		r.addConditions(n.On, n.Kind == plan.InnerJoin)
	case *plan.Sort, *plan.Limit, *plan.Lock:
		r.collect(*n.Inputs()[0])
	default:
		r.pinned.AddNodeReads(node)
	}
}

func (r *rework) collectSide(side plan.Node, nullable bool) {
	if nullable {
		r.pinned.AddNodeReads(side)
	} else {
		r.collect(side)
	}
}

// addConditions takes conjuncts that filter rows, or else that decide an outer join's padding.
func (r *rework) addConditions(conjuncts []plan.Expr, filter bool) {
	for _, conjunct := range conjuncts {
		if filter && plan.Repeatable(conjunct) {
			r.conditions = append(r.conditions, conjunct)
		} else {
			r.pinned.AddReads(conjunct)
		}
	}
}

func positionsIn(set plan.ColumnSet, columns []*plan.Column) []int {
	return slices.DeleteFunc(upTo(len(columns)), func(i int) bool { return !set[columns[i]] })
}

func (b *binder) lockedItems(clause *pg.LockingClause) (items []*rangeItem) {
	if len(clause.LockedRels) == 0 {
		return b.level.items
	}
	for _, node := range clause.LockedRels {
		name := node.GetRangeVar()
		i := slices.IndexFunc(b.level.items, func(item *rangeItem) bool { return item.name == name.Relname })
		if i < 0 {
			b.fail(name.Location, sqlerr.UndefinedTable, `relation "%s" in FOR UPDATE clause not found in FROM clause`, name.Relname)
		}
		items = append(items, b.level.items[i])
	}
	return items
}

func (b *binder) addLockTarget(lock *plan.Lock, item *rangeItem, scan *plan.Scan, clause *pg.LockingClause) {
	switch {
	case scan == nil:
		b.fail(noLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with grouping, DISTINCT, window functions or set operations")
	case item.nullable != nil:
		b.fail(noLocation, sqlerr.FeatureNotSupported, "FOR UPDATE cannot be applied to the nullable side of an outer join")
	case scan.Table.Rows != nil || scan.Table.Kind != catalog.KindTable:
		b.fail(noLocation, sqlerr.WrongObjectType, `cannot lock rows in %s "%s"`, scan.Table.Kind, scan.Table.Name)
	}
	b.check(noLocation, b.scope.Require(scan.Table, catalog.Update))
	target := plan.LockTarget{Target: targetOf(scan), Shared: clause.Strength <= pg.LockClauseStrength_LCS_FORSHARE}
	switch clause.WaitPolicy {
	case pg.LockWaitPolicy_LockWaitSkip:
		target.Wait = plan.SkipLocked
	case pg.LockWaitPolicy_LockWaitError:
		target.Wait = plan.NoWait
	}
	for i := range lock.Targets {
		if earlier := &lock.Targets[i]; earlier.RowID == target.RowID {
			earlier.Shared, earlier.Wait = earlier.Shared && target.Shared, max(earlier.Wait, target.Wait)
			return
		}
	}
	lock.Targets = append(lock.Targets, target)
}
