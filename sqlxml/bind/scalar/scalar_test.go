package scalar

import (
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin/standard"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// bindAt binds an expression in a query over an integer n. Any subquery yields one date.
func bindAt(level *lookup.Level, text string) (e plan.Expr, err error) {
	defer fail.Catch(&err, nil)
	node, err := syntax.ParseExpression(text)
	if err != nil {
		return nil, err
	}
	budget := effort.NewBudget(nil)
	level.Items = []*lookup.Item{{Name: "t", Columns: lookup.OwnNames("t", []*plan.Column{{Name: "n", Typ: types.Int4}})}}
	names := lookup.NewResolver(nil, nil, budget).AtLevel(level)
	typer := typing.NewTyper(standard.NewRegistry(), types.NewEnv(), collation.Unicode, &plan.Query{}, nil, budget)
	return NewBinder(typer, names, budget, nil, func(*pg.SelectStmt) lookup.Relation {
		rows := &plan.Values{Cols: []*plan.Column{{Name: "d", Typ: types.Date}}}
		return lookup.Relation{Node: rows, Columns: lookup.OwnNames("", rows.Cols)}
	}).Expr(node), nil
}

func TestTypesAndMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"CASE n WHEN 1 THEN 1 ELSE 2.5 END": "numeric", "(ARRAY[[n]])[1][1]": "integer", "(ARRAY[n])[1:]": "integer[]",
		"(ROW(n, 'a')).f2": "text", "(SELECT) + n": "date", "xmlforest(n)": "xml", "(n, 1) < (2, n)": "boolean",
		"n[1]": "42804", "NOT n": "42804", "ARRAY[]": "42P18", "n IN (SELECT)": "42883", "(n, 1) = (1, 2, 3)": "42601",
		"sum(sum(n))": "42803", "rank()": "42809", "coalesce(generate_series(1, n))": "0A000",
	} {
		e, err := bindAt(&lookup.Level{Allows: lookup.AllowAll}, text)
		if err != nil && string(sqlerr.From(err).Code) != want || err == nil && e.Type().String() != want {
			t.Errorf("%s: got %+v and error %v, want %s", text, e, err, want)
		}
	}
}

func TestCallsOverManyRowsAreLeftWithTheQuery(t *testing.T) {
	const text = "sum(n) + sum(n) + rank() OVER () + generate_series(1, 2)"
	level := &lookup.Level{Allows: lookup.AllowAll}
	e, err := bindAt(level, text)
	if err != nil || len(level.Aggregates) != 1 || len(level.Windows) != 1 || len(level.Sets) != 1 || len(plan.Free(e)) != 3 {
		t.Errorf("got %+v and error %v", level, err)
	}
	if _, err := bindAt(&lookup.Level{Clause: "WHERE"}, text); err == nil || !strings.Contains(err.Error(), "not allowed in WHERE") {
		t.Errorf("in WHERE, got %v", err)
	}
}

func TestARepeatedOperandIsBoundOnce(t *testing.T) {
	const depth, bound = 40, 10_000
	e, err := bindAt(&lookup.Level{}, strings.Repeat("(", depth)+"(n = 1)"+strings.Repeat(" BETWEEN false AND true)", depth))
	if err != nil || plan.Size(e, bound) >= bound {
		t.Errorf("the plan doubles with each level; error %v", err)
	}
}
