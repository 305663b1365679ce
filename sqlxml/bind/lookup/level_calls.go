package lookup

import (
	"slices"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
)

// AggregateOwner binds an aggregate's arguments through bind, and returns the query that it
// belongs to: the innermost one whose columns it reads.
func (l *Level) AggregateOwner(location int32, bind func()) *Level {
	var before []Level
	for outer := l; outer != nil; outer = outer.parent {
		before = append(before, Level{Uses: outer.Uses})
		outer.inAggregate++
	}
	bind()
	var owner *Level
	nested := false
	for i, outer := 0, l; outer != nil; i, outer = i+1, outer.parent {
		outer.inAggregate--
		if owner == nil {
			nested = outer.Uses.aggregates != before[i].Uses.aggregates
			if nested || outer.Uses.Columns != before[i].Uses.Columns {
				owner = outer
			}
		}
	}
	if owner == nil {
		owner = l
	}
	switch {
	case nested:
		fail.At(owner.Latest.aggregate, sqlerr.GroupingError, "aggregate function calls cannot be nested")
	case l.Uses.Windows != before[0].Uses.Windows:
		fail.At(l.Latest.Window, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls")
	case l.Uses.Sets != before[0].Uses.Sets:
		fail.At(l.Latest.Set, sqlerr.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
	case owner.Allows&AllowAggregates == 0:
		fail.At(location, sqlerr.GroupingError, "aggregate functions are not allowed in %s", owner.Clause)
	}
	owner.Uses.aggregates++
	owner.Latest.aggregate = location
	return owner
}

// AddAggregate returns the column of call, or of an equal one that is there already.
func (l *Level) AddAggregate(call *plan.AggregateCall) *plan.Column {
	for _, other := range l.Aggregates {
		if SameCall(call, other) && l.MayReuse(call) {
			return other.Column
		}
	}
	l.Aggregates = append(l.Aggregates, call)
	return call.Column
}

// MayReuse reports whether one result may serve for two equal calls. A volatile call in the
// select list or HAVING is made anew; in the later clauses it names the select list's.
func (l *Level) MayReuse(call *plan.AggregateCall) bool {
	return l.Clause != "SELECT" && l.Clause != "HAVING" ||
		!slices.ContainsFunc(call.Args, plan.IsVolatile) && (call.Filter == nil || !plan.IsVolatile(call.Filter))
}

// SameCall reports whether two aggregate calls are written alike.
func SameCall(a, b *plan.AggregateCall) bool {
	return plan.SameFunction(a.Func, b.Func) && a.Distinct == b.Distinct && plan.Equal(a.Filter, b.Filter) &&
		slices.EqualFunc(a.Args, b.Args, plan.Equal) && slices.EqualFunc(a.Order, b.Order, SameSortKey)
}

// SameSortKey reports whether two keys order rows alike.
func SameSortKey(a, b plan.SortKey) bool {
	return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst && plan.Equal(a.Expr, b.Expr)
}

// AddSet files a set-returning call of a select list, and returns the column that it fills.
func (l *Level) AddSet(call *plan.Call, location int32) plan.Expr {
	if l.Allows&AllowSets == 0 {
		fail.At(location, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", l.Clause)
	}
	l.Uses.Sets++
	l.Latest.Set = location
	added := PendingSet{SetCall: plan.SetCall{Call: call, Cols: []*plan.Column{plan.NewColumn(call.Func.Name, call)}}}
	reads := plan.Free(call)
	for _, set := range l.Sets {
		if plan.Equal(set.Call, call) {
			return set.Cols[0]
		}
		if reads[set.Cols[0]] {
			added.Depth = max(added.Depth, set.Depth+1)
		}
	}
	l.Sets = append(l.Sets, added)
	return added.Cols[0]
}

// TakeGroupedSets removes from the level the set-returning calls that the keys read.
func (l *Level) TakeGroupedSets(aggregate *plan.Aggregate) (taken []PendingSet) {
	reads := plan.ColumnSet{}
	for _, key := range aggregate.Keys {
		reads.AddReads(key.Expr)
	}
	for i, set := range slices.Backward(l.Sets) {
		if reads[set.Cols[0]] {
			reads.AddReads(set.Call)
			taken = append(taken, set)
			l.Sets = slices.Delete(l.Sets, i, i+1)
		}
	}
	return taken
}
