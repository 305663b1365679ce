package bind

import (
	"fmt"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// orderAndLimit applies the clauses that may follow a set operation or VALUES.
func (b *binder) orderAndLimit(r relation, parsed *pg.SelectStmt, construct string) relation {
	if len(parsed.LockingClause) > 0 {
		b.fail(syntax.NoLocation, sqlerr.FeatureNotSupported, "FOR UPDATE is not allowed with %s", construct)
	}
	b.level.items = []*rangeItem{{columns: r.columns}}
	s := &selection{node: r.node, targets: slices.Clone(r.columns), visible: len(r.columns)}
	b.orderBy(s, parsed.SortClause)
	l := b.level
	if len(s.targets) > s.visible && (parsed.Larg != nil || len(l.aggregates)+len(l.windows)+len(l.sets) > 0) {
		b.check(syntax.Locate(parsed.SortClause[0].GetSortBy().Node), sqlerr.New(sqlerr.FeatureNotSupported, "invalid %s ORDER BY clause", construct).
			WithDetail("Only result column names can be used, not expressions or functions."))
	}
	return b.finishSelect(s, parsed)
}

// valuesRows binds the lists of VALUES through bind, and checks that they have one length.
func (b *binder) valuesRows(lists []*pg.Node, bind func([]*pg.Node) []plan.Expr) [][]plan.Expr {
	rows := make([][]plan.Expr, len(lists))
	for i, list := range lists {
		if rows[i] = bind(list.GetList().Items); len(rows[i]) != len(rows[0]) {
			b.fail(syntax.Locate(list.GetList().Items[0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
	}
	return rows
}

func (b *binder) values(lists []*pg.Node) relation {
	defer b.in("VALUES", 0)()
	node := &plan.Values{Rows: b.valuesRows(lists, b.expandedList)}
	cells, nodes := make([]plan.Expr, len(node.Rows)), make([]*pg.Node, len(node.Rows))
	for i := range node.Rows[0] {
		for j, row := range node.Rows {
			written := lists[j].GetList().Items
			cells[j], nodes[j] = row[i], written[min(i, len(written)-1)]
		}
		b.unify("VALUES", cells, nodes)
		for j, row := range node.Rows {
			row[i] = cells[j]
		}
		column := plan.NewColumn(fmt.Sprint("column", i+1), cells[0])
		column.Typmod = plan.CommonTypmod(cells)
		node.Cols = append(node.Cols, column)
	}
	return relation{node, ownNames("", node.Cols)}
}

func (b *binder) setOperation(parsed *pg.SelectStmt) relation {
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
	result := relation{node, ownNames("", node.Cols)}
	if node.Kind == plan.UnionAll && parsed.All {
		return result
	}
	for i, column := range node.Cols {
		b.requireEquality(column.Typ, syntax.Locate(left.columns[i].syntax))
	}
	if node.Kind == plan.UnionAll {
		result.node = &plan.Distinct{Input: node, Keys: result.exprs()}
	}
	return result
}

func (b *binder) unifyBranches(construct string, left, right relation) ([]*plan.Column, []plan.Branch) {
	if len(left.columns) != len(right.columns) {
		location := syntax.NoLocation
		if len(right.columns) > 0 {
			location = syntax.Locate(right.columns[0].syntax)
		}
		b.fail(location, sqlerr.SyntaxError, "each %s query must have the same number of columns", construct)
	}
	b.checkInterrupt()
	branches := []plan.Branch{{Input: left.node}, {Input: right.node}}
	columns := make([]*plan.Column, len(left.columns))
	for i, first := range left.columns {
		pair := []plan.Expr{first.expr, right.columns[i].expr}
		b.unify(construct, pair, []*pg.Node{first.syntax, right.columns[i].syntax})
		columns[i] = plan.NewColumn(first.name, pair[0])
		columns[i].Typmod = plan.CommonTypmod(pair)
		for side := range branches {
			branches[side].Values = append(branches[side].Values, pair[side])
		}
	}
	return columns, branches
}

func (r relation) exprs() []plan.Expr {
	exprs := make([]plan.Expr, len(r.columns))
	for i, column := range r.columns {
		exprs[i] = column.expr
	}
	return exprs
}

// unify casts exprs, in place, to their common type. nodes is nil, or says where each was written.
func (b *binder) unify(construct string, exprs []plan.Expr, nodes []*pg.Node) *types.Type {
	location := func(i int) int32 {
		if i < len(nodes) {
			return syntax.Locate(nodes[i])
		}
		return syntax.NoLocation
	}
	inputs := typesOf(exprs)
	typ, err := builtin.CommonType(construct, inputs)
	for i := 0; err != nil; i++ {
		b.checkInterrupt()
		_, culprit := builtin.CommonType(construct, inputs[:i+1])
		b.check(location(i), culprit)
	}
	for i, e := range exprs {
		if e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Implicit) == nil {
			b.fail(location(i), sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, e.Type(), typ)
		}
		exprs[i] = b.convert(e, typ)
	}
	return typ
}
