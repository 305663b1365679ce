package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// searchAndCycle adds to a recursive query the columns that its SEARCH and CYCLE clauses ask for.
func (b *binder) searchAndCycle(node *plan.Recursive, working *cteBinding) {
	search, cycle := working.syntax.SearchClause, working.syntax.CycleClause
	if search == nil && cycle == nil {
		return
	}
	if working.scan == nil || !plan.SetOf(working.scan.Cols).Within(plan.SetOf(node.Step.Input.Columns())) {
		fail.At(working.syntax.Location, sqlerr.FeatureNotSupported,
			`with a SEARCH or CYCLE clause, the recursive reference to WITH query "%s" must be at the top level of its right-hand SELECT`, node.Work.Name)
	}
	// add gives the query a column that starts as first, and returns the value of the row that a new one stems from.
	add := func(name string, first plan.Expr, location int32) (previous *plan.Column) {
		if slices.Contains(working.names, name) {
			fail.At(location, sqlerr.SyntaxError, `column name "%s" already used in WITH query column list`, name)
		}
		previous = plan.NewColumn(name, first)
		working.names = append(working.names, name)
		working.scan.Cols, working.scan.Ordinals = append(working.scan.Cols, previous), append(working.scan.Ordinals, len(node.Cols))
		node.Cols, node.Start.Values = append(node.Cols, plan.NewColumn(name, first)), append(node.Start.Values, first)
		return previous
	}
	// The columns that the clauses add cannot be among their keys.
	written := slices.Clone(working.names)
	keys := func(branch *plan.Branch, names []*pg.Node, location int32, prefix ...plan.Expr) plan.Expr {
		for _, name := range syntax.Names(names) {
			i := slices.Index(written, name)
			if i < 0 {
				fail.At(location, sqlerr.SyntaxError, `column "%s" not in WITH query column list`, name)
			}
			typing.RequireEquality(branch.Values[i].Type(), location)
			prefix = append(prefix, branch.Values[i])
		}
		return b.typer.Row(prefix)
	}
	pathOf := func(row plan.Expr) plan.Expr {
		return &plan.Special{Kind: plan.Array, Args: []plan.Expr{row}, Typ: types.Record.Array}
	}
	start, step := &node.Start, &node.Step
	addPath := func(name string, names []*pg.Node, location int32) (previous *plan.Column, longer plan.Expr) {
		previous = add(name, pathOf(keys(start, names, location)), location)
		return previous, b.typer.FunctionCall("array_cat", location, previous, pathOf(keys(step, names, location)))
	}

	switch {
	case search == nil:
	case search.SearchBreadthFirst:
		names, location := search.SearchColList, search.Location
		previous := add(search.SearchSeqColumn, keys(start, names, location, plan.NewConst(types.Int8, types.Int(0))), location)
		depth := b.typer.Operator("+", typing.FieldNamed(previous, "f1", location), typing.Integer(1), location)
		step.Values = append(step.Values, keys(step, names, location, depth))
	default:
		_, longer := addPath(search.SearchSeqColumn, search.SearchColList, search.Location)
		step.Values = append(step.Values, longer)
	}
	if cycle != nil {
		names, location := cycle.CycleColList, cycle.Location
		marks := b.scalars.ExprList([]*pg.Node{cycle.CycleMarkValue, cycle.CycleMarkDefault})
		typ := b.typer.Unify("CYCLE", marks, nil)
		marked := add(cycle.CycleMarkColumn, marks[1], location)
		path, longer := addPath(cycle.CyclePathColumn, names, location)
		seen := b.typer.Quantified(plan.AnyOf, "=", keys(step, names, location), path, location)
		step.Values = append(step.Values, &plan.Special{Kind: plan.Case, Args: []plan.Expr{seen, marks[0], marks[1]}, Typ: typ}, longer)
		step.Input = &plan.Filter{Input: step.Input, Conjuncts: []plan.Expr{b.typer.Comparison("<>", marked, marks[0], location)}}
	}
}
