package lookup

import (
	"testing"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// nestedQueries is within a query over inner (a, b) and twin (b), which is within one over outer (a, c).
func nestedQueries() *Resolver {
	item := func(name string, columnNames ...string) *Item {
		var columns []*plan.Column
		for _, columnName := range columnNames {
			columns = append(columns, &plan.Column{Name: columnName, Typ: types.Int4})
		}
		return &Item{Name: name, Columns: OwnNames(name, columns)}
	}
	r := NewResolver(nil, nil, effort.NewBudget(nil))
	r.EnterQuery()
	r.Level.Items, r.Level.Allows = []*Item{item("outer", "a", "c")}, AllowAll
	r.EnterQuery()
	r.Level.Items, r.Level.Allows = []*Item{item("inner", "a", "b"), item("twin", "b")}, AllowAll
	return r
}

// itemOf returns the name of the item in which a reference finds its column, or the SQLSTATE of its failure.
func itemOf(r *Resolver, reference string) string {
	var found plan.Expr
	node, err := syntax.ParseExpression(reference)
	if err == nil {
		func() {
			defer fail.Catch(&err, nil)
			found = r.ColumnRef(node.GetColumnRef())
		}()
	}
	if err != nil {
		return string(sqlerr.From(err).Code)
	}
	return found.(*plan.Column).Relation
}

func TestTheInnermostQueryWins(t *testing.T) {
	for reference, want := range map[string]string{
		"a": "inner", "c": "outer", `"outer".a`: "outer", "twin.b": "twin", "b": "42702", "d": "42703", "twin.a": "42703", "nothing.a": "42P01",
	} {
		if got := itemOf(nestedQueries(), reference); got != want {
			t.Errorf("%s: got %s, want %s", reference, got, want)
		}
	}
}

func TestOnlyALateralItemSeesItsNeighbours(t *testing.T) {
	for _, test := range []struct {
		reach   Reach
		lateral bool
		want    string
	}{{LateralOnly, false, "outer"}, {LateralOnly, true, "inner"}, {Unreachable, true, "42P10"}} {
		r := nestedQueries()
		SetReach(r.Level.Items, test.reach)
		r.Level.Lateral = test.lateral
		if got := itemOf(r, "a"); got != test.want {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestAnAggregateBelongsToTheQueryThatItReads(t *testing.T) {
	r := nestedQueries()
	for reference, want := range map[string]*Level{"a": r.Level, "c": r.Level.parent} {
		if r.Level.AggregateOwner(syntax.NoLocation, func() { itemOf(r, reference) }) != want {
			t.Errorf("an aggregate of %s went to the wrong query", reference)
		}
	}
	count := &builtin.Function{Name: "count"}
	first := r.Level.AddAggregate(&plan.AggregateCall{Func: count, Column: &plan.Column{}})
	if r.Level.AddAggregate(&plan.AggregateCall{Func: count, Column: &plan.Column{}}) != first {
		t.Error("one aggregate would be computed twice")
	}
}
