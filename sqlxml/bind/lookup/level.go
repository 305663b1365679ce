package lookup

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
)

// Level is one query among those that enclose the expression being bound.
type Level struct {
	parent *Level
	Items  []*Item
	// Lateral is set while a FROM item that may see its neighbours is bound.
	Lateral bool
	// HasGroupingSets is set if GROUP BY has ROLLUP, CUBE or GROUPING SETS.
	HasGroupingSets bool

	// Clause names the part being bound, for errors, and Allows says what it may hold.
	Clause       string
	Allows       Allowance
	NoSubqueries bool

	Aggregates []*plan.AggregateCall
	Groupings  []PendingGrouping
	Windows    []*plan.Window
	WindowDefs map[string]*pg.WindowDef
	// BoundWindows has the window of each definition that a call has used.
	BoundWindows map[*pg.WindowDef]*plan.Window
	Sets         []PendingSet

	// Uses counts what expressions have mentioned; a rise across one tells what it holds.
	Uses struct{ Columns, aggregates, Windows, Sets int }
	// Latest holds where the last of each was written.
	Latest struct{ aggregate, Window, Set int32 }
	// inAggregate counts the aggregate calls being bound, here or in a subquery.
	inAggregate int
	// Mentions holds where each column was first read outside an aggregate, after grouping.
	Mentions map[plan.Expr]int32
}

// Allowance is a set of the kinds of call that a clause may hold.
type Allowance uint8

// The kinds of call.
const (
	AllowAggregates Allowance = 1 << iota
	AllowWindows
	AllowSets
	AllowNothing Allowance = 0
	AllowAll               = AllowAggregates | AllowWindows | AllowSets
)

// PendingSet is a set-returning call in a select list. Depth counts the calls nested in it.
type PendingSet struct {
	plan.SetCall
	Depth int
}

// PendingGrouping is a GROUPING() call, whose arguments are matched once the keys are known.
type PendingGrouping struct {
	Column   *plan.Column
	Args     []plan.Expr
	Location int32
}

// InClause starts a clause, and returns the function that ends it.
func (l *Level) InClause(clause string, allows Allowance) (leave func()) {
	oldClause, oldAllows := l.Clause, l.Allows
	l.Clause, l.Allows = clause, allows
	return func() { l.Clause, l.Allows = oldClause, oldAllows }
}

func (l *Level) sees(item *Item) bool { return item.reach == Reachable || l.Lateral }

// FindColumn looks for a bare name in the items of this query alone.
func (l *Level) FindColumn(name string, location int32) (Column, bool) {
	if found, ok := l.findIn((*Item).findUnhidden, name, location); ok {
		return found, true
	}
	return l.findIn((*Item).findHidden, name, location)
}

func (l *Level) findIn(find func(*Item, string, int32) (Column, bool), name string, location int32) (found Column, ok bool) {
	for _, item := range l.Items {
		if item.QualifiedOnly || !l.sees(item) {
			continue
		}
		if column, has := find(item, name, location); has {
			if ok {
				fail.At(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
			}
			item.checkReach(location)
			found, ok = column, true
		}
	}
	return found, ok
}

// LockedItems returns the items that a FOR UPDATE clause names, or all if it names none.
func (l *Level) LockedItems(clause *pg.LockingClause) (items []*Item) {
	if len(clause.LockedRels) == 0 {
		return l.Items
	}
	for _, node := range clause.LockedRels {
		name := node.GetRangeVar()
		i := slices.IndexFunc(l.Items, func(item *Item) bool { return item.Name == name.Relname })
		if i < 0 {
			fail.At(name.Location, sqlerr.UndefinedTable, `relation "%s" in FOR UPDATE clause not found in FROM clause`, name.Relname)
		}
		items = append(items, l.Items[i])
	}
	return items
}

// IsOutermost reports whether no query encloses the level's.
func (l *Level) IsOutermost() bool { return l.parent == nil }
