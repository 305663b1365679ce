package scalar

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (b *Binder) operatorExpr(parsed *pg.A_Expr) plan.Expr {
	name, location := syntax.LastName(parsed.Name), parsed.Location
	switch parsed.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY:
		return b.typer.Quantified(plan.AnyOf, name, b.Expr(parsed.Lexpr), b.Expr(parsed.Rexpr), location)
	case pg.A_Expr_Kind_AEXPR_OP_ALL:
		return b.typer.Quantified(plan.AllOf, name, b.Expr(parsed.Lexpr), b.Expr(parsed.Rexpr), location)
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return negatedIf(parsed.Kind == pg.A_Expr_Kind_AEXPR_DISTINCT, b.notDistinct(parsed))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		e := b.typer.ComparedBy(plan.NullIf, b.Expr(parsed.Lexpr), b.Expr(parsed.Rexpr), location)
		e.Typ = e.Args[0].Type()
		return e
	case pg.A_Expr_Kind_AEXPR_IN:
		return b.inList(parsed)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return b.between(parsed)
	}
	if parsed.Lexpr == nil {
		return b.typer.Operator(name, nil, b.Expr(parsed.Rexpr), location)
	}
	return b.binary(name, parsed.Lexpr, parsed.Rexpr, location)
}

// binary binds an infix operator, which compares two row constructors field by field.
func (b *Binder) binary(name string, left, right *pg.Node, location int32) plan.Expr {
	if row := left.GetRowExpr(); row != nil {
		if other := right.GetRowExpr(); other != nil {
			return b.typer.CompareRows(name, b.ExpandedList(row.Args), b.ExpandedList(other.Args), location)
		}
		if link := right.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
			return b.comparedSubquery(plan.ScalarSubquery, name, left, link, asWritten)
		}
	}
	return b.typer.Operator(name, b.Expr(left), b.Expr(right), location)
}

func (b *Binder) notDistinct(parsed *pg.A_Expr) plan.Expr {
	leftRow, rightRow := parsed.Lexpr.GetRowExpr(), parsed.Rexpr.GetRowExpr()
	if leftRow == nil || rightRow == nil {
		left, right := b.Expr(parsed.Lexpr), b.Expr(parsed.Rexpr)
		switch {
		case parsed.Lexpr.GetAConst().GetIsnull() && right.Type() != types.Record:
			return plan.Predicate(plan.IsNull, right)
		case parsed.Rexpr.GetAConst().GetIsnull() && left.Type() != types.Record:
			return plan.Predicate(plan.IsNull, left)
		}
		return b.typer.ComparedBy(plan.NotDistinct, left, right, parsed.Location)
	}
	left, right := b.ExpandedList(leftRow.Args), b.ExpandedList(rightRow.Args)
	typing.CheckRowLengths(left, right, parsed.Location)
	tests := make([]plan.Expr, len(left))
	for i := range tests {
		tests[i] = b.typer.ComparedBy(plan.NotDistinct, left[i], right[i], parsed.Location)
	}
	return plan.Predicate(plan.And, tests...)
}

func (b *Binder) inList(parsed *pg.A_Expr) plan.Expr {
	name, nodes := syntax.LastName(parsed.Name), parsed.Rexpr.GetList().Items
	quantifier, connective := plan.AnyOf, plan.Or
	if name == "<>" {
		quantifier, connective = plan.AllOf, plan.And
	}
	if parsed.Lexpr.GetRowExpr() != nil {
		return b.bindingOnce([]*pg.Node{parsed.Lexpr}, func() plan.Expr {
			tests := make([]plan.Expr, len(nodes))
			for i, node := range nodes {
				tests[i] = b.binary(name, parsed.Lexpr, node, parsed.Location)
			}
			return plan.Predicate(connective, tests...)
		})
	}
	value, items := b.Expr(parsed.Lexpr), b.ExprList(nodes)
	typ, err := builtin.CommonType("IN", append([]*types.Type{value.Type()}, typing.TypesOf(items)...))
	if err == nil && len(items) > 1 && typ.Array != nil && typ != types.Record && !slices.ContainsFunc(items, func(item plan.Expr) bool {
		return builtin.FindCast(item.Type(), typ, builtin.Implicit) == nil || plan.Contains(item, isColumn)
	}) {
		for i, item := range items {
			items[i] = b.typer.Convert(item, typ)
		}
		return b.typer.Quantified(quantifier, name, value, &plan.Special{Kind: plan.Array, Args: items, Typ: typ.Array}, parsed.Location)
	}
	return typing.EvaluatedOnce(value, typing.IsSmall, func(value plan.Expr) plan.Expr {
		for i, item := range items {
			items[i] = b.typer.Comparison(name, value, item, parsed.Location)
		}
		return plan.Predicate(connective, items...)
	})
}

func isColumn(e plan.Expr) bool {
	_, ok := e.(*plan.Column)
	return ok
}

func (b *Binder) between(parsed *pg.A_Expr) plan.Expr {
	bounds := parsed.Rexpr.GetList().Items
	within := func(low, high *pg.Node) plan.Expr {
		return plan.Predicate(plan.And, b.binary(">=", parsed.Lexpr, low, parsed.Location), b.binary("<=", parsed.Lexpr, high, parsed.Location))
	}
	var test plan.Expr
	if parsed.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN_SYM || parsed.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM {
		test = b.bindingOnce([]*pg.Node{parsed.Lexpr, bounds[0], bounds[1]}, func() plan.Expr {
			return plan.Predicate(plan.Or, within(bounds[0], bounds[1]), within(bounds[1], bounds[0]))
		})
	} else {
		test = b.bindingOnce([]*pg.Node{parsed.Lexpr}, func() plan.Expr { return within(bounds[0], bounds[1]) })
	}
	return negatedIf(parsed.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN || parsed.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM, test)
}

// bindingOnce runs bind, which binds each of operands, or each field of one that is a row, several
// times. A large one is bound and evaluated only once, so that nesting does not multiply the work.
func (b *Binder) bindingOnce(operands []*pg.Node, bind func() plan.Expr) plan.Expr {
	var nodes []*pg.Node
	for _, operand := range operands {
		if row := operand.GetRowExpr(); row != nil {
			nodes = append(nodes, row.Args...)
		} else {
			nodes = append(nodes, operand)
		}
	}
	if b.operands == nil {
		b.operands = map[*pg.Node]*plan.Let{}
	}
	for _, node := range nodes {
		b.operands[node] = &plan.Let{}
	}
	e := bind()
	for _, node := range nodes {
		if let := b.operands[node]; let.Column != nil {
			let.Body = e
			e = let
		}
		delete(b.operands, node)
	}
	return e
}

// repeatedOperand binds an operand of bindingOnce, and fills in let if it proves large.
func (b *Binder) repeatedOperand(node *pg.Node, let *plan.Let) plan.Expr {
	if let.Column != nil {
		return let.Column
	}
	before := b.budget.Spent()
	e := b.exprByForm(node)
	if b.budget.Spent()-before <= typing.MaxRepeated || e.Type() == types.Unknown {
		return e
	}
	let.Column, let.Value = plan.NewColumn("operand", e), e
	return let.Column
}
