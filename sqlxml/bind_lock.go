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
func (b *binder) lockingClause(s *selection, syntax *pg.SelectStmt, grouped bool) {
	if len(syntax.LockingClause) == 0 {
		return
	}
	if grouped || len(s.distinct)+len(b.level.windows)+len(b.level.sets) > 0 {
		b.fail(noLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with grouping, DISTINCT, window functions or set-returning functions")
	}
	lock := &plan.Lock{Recheck: b.whereCondition(syntax.WhereClause)}
	for _, node := range syntax.LockingClause {
		clause := node.GetLockingClause()
		for _, item := range b.lockedItems(clause) {
			for _, scan := range item.lockables {
				b.addLockTarget(lock, item, scan, clause)
			}
		}
	}
	if len(lock.Targets) > 0 {
		s.lock, b.query.Writes = lock, true
	}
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
