package bind

import (
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// orderAndLimit applies the clauses that may follow a set operation or VALUES.
func (b *binder) orderAndLimit(r lookup.Relation, parsed *pg.SelectStmt, construct string) lookup.Relation {
	if len(parsed.LockingClause) > 0 {
		fail.At(syntax.NoLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with %s", construct)
	}
	b.names.Level.Items = []*lookup.Item{{Columns: r.Columns}}
	s := &selection{node: r.Node, targets: slices.Clone(r.Columns), visible: len(r.Columns)}
	b.orderBy(s, parsed.SortClause)
	l := b.names.Level
	if len(s.targets) > s.visible && (parsed.Larg != nil || len(l.Aggregates)+len(l.Windows)+len(l.Sets) > 0) {
		fail.OnError(syntax.Locate(parsed.SortClause[0].GetSortBy().Node), sqlerr.New(sqlerr.FeatureNotSupported, "invalid %s ORDER BY clause", construct).
			WithDetail("Only result column names can be used, not expressions or functions."))
	}
	return b.finishSelect(s, parsed)
}

// valuesRows binds the lists of VALUES through bind, and checks that they have one length.
func valuesRows(lists []*pg.Node, bind func([]*pg.Node) []plan.Expr) [][]plan.Expr {
	rows := make([][]plan.Expr, len(lists))
	for i, list := range lists {
		rows[i] = bind(list.GetList().Items)
		if len(rows[i]) != len(rows[0]) {
			fail.At(syntax.Locate(list.GetList().Items[0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
	}
	return rows
}

func (b *binder) values(lists []*pg.Node) lookup.Relation {
	defer b.names.Level.InClause("VALUES", lookup.AllowNothing)()
	node := &plan.Values{Rows: valuesRows(lists, b.scalars.ExpandedList)}
	cells, nodes := make([]plan.Expr, len(node.Rows)), make([]*pg.Node, len(node.Rows))
	for i := range node.Rows[0] {
		for j, row := range node.Rows {
			written := lists[j].GetList().Items
			cells[j], nodes[j] = row[i], written[min(i, len(written)-1)]
		}
		b.typer.Unify("VALUES", cells, nodes)
		for j, row := range node.Rows {
			row[i] = cells[j]
		}
		column := plan.NewColumn(fmt.Sprint("column", i+1), cells[0])
		column.Typmod, column.Collation = plan.CommonTypmod(cells), columnCollation(cells)
		node.Cols = append(node.Cols, column)
	}
	return lookup.Relation{Node: node, Columns: lookup.OwnNames("", node.Cols)}
}

// columnCollation derives the collation of a column that takes its values from several expressions.
func columnCollation(values []plan.Expr) plan.Derivation {
	d := plan.CommonCollation(values...)
	if d.Explicit {
		typing.RequireCollation(d, syntax.NoLocation)
	}
	d.Explicit = false
	return d
}

func (b *binder) setOperation(parsed *pg.SelectStmt) lookup.Relation {
	node := &plan.SetOp{}
	construct := "UNION"
	switch {
	case parsed.Op == pg.SetOperation_SETOP_INTERSECT && parsed.All:
		node.Kind, construct = plan.IntersectAll, "INTERSECT"
	case parsed.Op == pg.SetOperation_SETOP_INTERSECT:
		node.Kind, construct = plan.Intersect, "INTERSECT"
	case parsed.Op == pg.SetOperation_SETOP_EXCEPT && parsed.All:
		node.Kind, construct = plan.ExceptAll, "EXCEPT"
	case parsed.Op == pg.SetOperation_SETOP_EXCEPT:
		node.Kind, construct = plan.Except, "EXCEPT"
	}
	left, right := b.selectStmt(parsed.Larg), b.selectStmt(parsed.Rarg)
	node.Cols, node.Branches = b.unifyBranches(construct, left, right)
	result := lookup.Relation{Node: node, Columns: lookup.OwnNames("", node.Cols)}
	if node.Kind == plan.UnionAll && parsed.All {
		return result
	}
	for i, column := range node.Cols {
		typing.RequireGroupable(column, syntax.Locate(left.Columns[i].Syntax))
	}
	if node.Kind == plan.UnionAll {
		result.Node = &plan.Distinct{Input: node, Keys: result.Exprs()}
	}
	return result
}

func (b *binder) unifyBranches(construct string, left, right lookup.Relation) ([]*plan.Column, []plan.Branch) {
	if len(left.Columns) != len(right.Columns) {
		location := syntax.NoLocation
		if len(right.Columns) > 0 {
			location = syntax.Locate(right.Columns[0].Syntax)
		}
		fail.At(location, sqlerr.SyntaxError, "each %s query must have the same number of columns", construct)
	}
	b.budget.CheckInterrupt()
	branches := []plan.Branch{{Input: left.Node}, {Input: right.Node}}
	columns := make([]*plan.Column, len(left.Columns))
	for i, first := range left.Columns {
		pair := []plan.Expr{first.Expr, right.Columns[i].Expr}
		b.typer.Unify(construct, pair, []*pg.Node{first.Syntax, right.Columns[i].Syntax})
		columns[i] = plan.NewColumn(first.Name, pair[0])
		columns[i].Typmod, columns[i].Collation = plan.CommonTypmod(pair), columnCollation(pair)
		for side := range branches {
			branches[side].Values = append(branches[side].Values, pair[side])
		}
	}
	return columns, branches
}
