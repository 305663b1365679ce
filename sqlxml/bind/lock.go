package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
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
func (b *binder) lockingClause(s *selection, from plan.Node, parsed *pg.SelectStmt, grouped bool) {
	if len(parsed.LockingClause) == 0 {
		return
	}
	if grouped || len(s.distinct)+len(b.names.Level.Windows)+len(b.names.Level.Sets) > 0 {
		fail.At(syntax.NoLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with grouping, DISTINCT, window functions or set-returning functions")
	}
	lock := &plan.Lock{}
	for _, node := range parsed.LockingClause {
		clause := node.GetLockingClause()
		for _, item := range b.names.Level.LockedItems(clause) {
			for _, scan := range item.Lockables {
				b.addLockTarget(lock, item, scan, clause)
			}
		}
	}
	if len(lock.Targets) == 0 {
		return
	}
	s.lock, b.query.Writes = lock, true
	redo := rework{lock: lock, values: map[*plan.Column]plan.Expr{}, pinned: plan.ColumnSet{}}
	redo.collect(from, neverPadded)
	conditions := append(redo.conditions, plan.Conjuncts(b.scalars.WhereCondition(parsed.WhereClause))...)
	lock.Recheck = plan.Substitute(plan.Predicate(plan.And, conditions...), redo.values)
	b.budget.SpendOn(lock.Recheck)
	for i := range s.targets {
		s.targets[i].Expr = plan.Substitute(s.targets[i].Expr, redo.values)
		b.budget.SpendOn(s.targets[i].Expr)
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
// again when a lock brings a newer version of one. As in PostgreSQL, the items that are not
// locked keep the rows that they gave, even those, like XMLTABLE, that read the locked row.
type rework struct {
	lock       *plan.Lock
	conditions []plan.Expr
	// values has the computed columns of views and subqueries, in terms of the others.
	values map[*plan.Column]plan.Expr
	// pinned has the columns read by what cannot be done again.
	pinned plan.ColumnSet
}

// maxReworked bounds the size of a value in rework, which may double with each subquery.
const maxReworked = 1000

func (r *rework) collect(node plan.Node, padded padding) {
	switch n := node.(type) {
	case *plan.Filter:
		r.collect(n.Input, padded)
		r.addConditions(n.Conjuncts, padded)
	case *plan.Project:
		r.collect(n.Input, padded)
		for _, item := range n.Items {
			r.addValue(item, padded)
		}
	case *plan.Join:
		r.collect(n.Left, padded || n.Kind == plan.RightJoin || n.Kind == plan.FullJoin)
		r.collect(n.Right, padded || n.Kind == plan.LeftJoin || n.Kind == plan.FullJoin)
		r.addConditions(n.On, padded || n.Kind != plan.InnerJoin)
	case *plan.Sort, *plan.Limit, *plan.Lock, *plan.Barrier, *plan.ProjectSet, *plan.With:
		inputs := n.Inputs()
		if input := *inputs[len(inputs)-1]; r.locksWithin(input) {
			r.collect(input, padded)
		}
	}
}

// padding says whether an outer join may put NULLs in place of a node's rows.
type padding bool

const neverPadded padding = false

func (r *rework) locksWithin(node plan.Node) bool {
	return slices.ContainsFunc(lockableScans(node), func(scan *plan.Scan) bool {
		return scan != nil && slices.ContainsFunc(r.lock.Targets, func(target plan.LockTarget) bool { return target.RowID == scan.RowID })
	})
}

func (r *rework) addValue(item plan.Assignment, padded padding) {
	if padded == neverPadded && plan.Repeatable(item.Expr) {
		if value := plan.Substitute(item.Expr, r.values); plan.Size(value, maxReworked) <= maxReworked {
			r.values[item.Column] = value
			return
		}
	}
	r.pinned.AddReads(item.Expr)
}

// addConditions takes conjuncts that filter rows, or else that decide an outer join's padding.
func (r *rework) addConditions(conjuncts []plan.Expr, padded padding) {
	for _, conjunct := range conjuncts {
		if padded == neverPadded && plan.Repeatable(conjunct) {
			// AND goes on after a NULL, and would show later conditions a row that a view hides.
			r.conditions = append(r.conditions, plan.Predicate(plan.IsTrue, conjunct))
		} else {
			r.pinned.AddReads(conjunct)
		}
	}
}

func positionsIn(set plan.ColumnSet, columns []*plan.Column) []int {
	return slices.DeleteFunc(lookup.UpTo(len(columns)), func(i int) bool { return !set[columns[i]] })
}

func (b *binder) addLockTarget(lock *plan.Lock, item *lookup.Item, scan *plan.Scan, clause *pg.LockingClause) {
	switch {
	case scan == nil:
		fail.At(syntax.NoLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with grouping, DISTINCT, window functions or set operations")
	case item.Nullable != nil:
		fail.At(syntax.NoLocation, sqlerr.FeatureNotSupported, "FOR UPDATE cannot be applied to the nullable side of an outer join")
	case scan.Table.Rows != nil || scan.Table.Kind != catalog.KindTable:
		fail.At(syntax.NoLocation, sqlerr.WrongObjectType, `cannot lock rows in %s "%s"`, scan.Table.Kind, scan.Table.Name)
	}
	fail.OnError(syntax.NoLocation, b.names.Scope.Require(scan.Table, catalog.Update))
	target := plan.LockTarget{Target: lookup.TargetOf(scan), Shared: clause.Strength <= pg.LockClauseStrength_LCS_FORSHARE}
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
