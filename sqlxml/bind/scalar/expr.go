package scalar

import (
	"fmt"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Expr binds any expression.
func (b *Binder) Expr(node *pg.Node) plan.Expr {
	b.budget.Spend(1)
	if let := b.operands[node]; let != nil {
		return b.repeatedOperand(node, let)
	}
	return b.exprByForm(node)
}

func (b *Binder) exprByForm(node *pg.Node) plan.Expr {
	switch n := node.Node.(type) {
	case *pg.Node_AConst:
		return b.typer.Constant(n.AConst)
	case *pg.Node_ParamRef:
		return b.typer.Param(n.ParamRef)
	case *pg.Node_ColumnRef:
		return b.names.ColumnRef(n.ColumnRef)
	case *pg.Node_AExpr:
		return b.operatorExpr(n.AExpr)
	case *pg.Node_BoolExpr:
		return b.boolExpr(n.BoolExpr)
	case *pg.Node_NullTest:
		if n.NullTest.Nulltesttype == pg.NullTestType_IS_NULL {
			return plan.Predicate(plan.IsNull, b.Expr(n.NullTest.Arg))
		}
		return plan.Predicate(plan.IsNotNull, b.Expr(n.NullTest.Arg))
	case *pg.Node_BooleanTest:
		return b.booleanTest(n.BooleanTest)
	case *pg.Node_TypeCast:
		return b.typeCast(n.TypeCast)
	case *pg.Node_CollateClause:
		return b.typer.Collate(b.Expr(n.CollateClause.Arg), n.CollateClause)
	case *pg.Node_FuncCall:
		return b.callExpr(n.FuncCall)
	case *pg.Node_SqlvalueFunction:
		return b.typer.ValueFunction(n.SqlvalueFunction)
	case *pg.Node_GroupingFunc:
		return b.groupingFunc(n.GroupingFunc)
	case *pg.Node_CaseExpr:
		return b.caseExpr(n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.withoutSets("COALESCE", func() plan.Expr { return b.chooseAmong(plan.Coalesce, "COALESCE", n.CoalesceExpr.Args) })
	case *pg.Node_MinMaxExpr:
		if n.MinMaxExpr.Op == pg.MinMaxOp_IS_GREATEST {
			return b.chooseAmong(plan.Greatest, "GREATEST", n.MinMaxExpr.Args)
		}
		return b.chooseAmong(plan.Least, "LEAST", n.MinMaxExpr.Args)
	case *pg.Node_AArrayExpr:
		return b.arrayExpr(n.AArrayExpr, nil, plan.NoTypmod)
	case *pg.Node_RowExpr:
		return b.typer.Row(b.ExpandedList(n.RowExpr.Args))
	case *pg.Node_AIndirection:
		return b.indirection(n.AIndirection.Arg, n.AIndirection.Indirection)
	case *pg.Node_SubLink:
		return b.subLink(n.SubLink)
	case *pg.Node_XmlExpr:
		return b.xmlExpr(n.XmlExpr)
	case *pg.Node_XmlSerialize:
		return b.xmlSerialize(n.XmlSerialize)
	case *pg.Node_SetToDefault:
		fail.At(n.SetToDefault.Location, sqlerr.SyntaxError, "DEFAULT is not allowed in this context")
	case *pg.Node_CurrentOfExpr:
		fail.Unsupported(syntax.NoLocation, "WHERE CURRENT OF")
	}
	fail.Unsupported(syntax.Locate(node), "the expression form %s", strings.TrimPrefix(fmt.Sprintf("%T", node.Node), "*pg_query.Node_"))
	return nil
}

// ExprList binds each of nodes.
func (b *Binder) ExprList(nodes []*pg.Node) []plan.Expr {
	exprs := make([]plan.Expr, len(nodes))
	for i, node := range nodes {
		exprs[i] = b.Expr(node)
	}
	return exprs
}

// ExprAs binds the argument of a construct that takes one type.
func (b *Binder) ExprAs(node *pg.Node, typ *types.Type, construct string) plan.Expr {
	return b.typer.RequireType(b.Expr(node), typ, construct, node)
}

// Condition binds the boolean argument of a construct, which errors name.
func (b *Binder) Condition(node *pg.Node, construct string) plan.Expr {
	before := b.names.Level.Uses.Sets
	e := b.ExprAs(node, types.Boolean, construct)
	if b.names.Level.Uses.Sets != before {
		fail.At(syntax.Locate(node), sqlerr.DatatypeMismatch, "argument of %s must not return a set", construct)
	}
	return e
}

func (b *Binder) boolExpr(parsed *pg.BoolExpr) plan.Expr {
	kind, construct := plan.Not, "NOT"
	switch parsed.Boolop {
	case pg.BoolExprType_AND_EXPR:
		kind, construct = plan.And, "AND"
	case pg.BoolExprType_OR_EXPR:
		kind, construct = plan.Or, "OR"
	}
	args := make([]plan.Expr, len(parsed.Args))
	for i, node := range parsed.Args {
		args[i] = b.Condition(node, construct)
	}
	return plan.Predicate(kind, args...)
}

func (b *Binder) booleanTest(parsed *pg.BooleanTest) plan.Expr {
	construct := strings.ReplaceAll(parsed.Booltesttype.String(), "_", " ")
	kind := plan.IsNull
	if strings.HasSuffix(construct, "TRUE") {
		kind = plan.IsTrue
	} else if strings.HasSuffix(construct, "FALSE") {
		kind = plan.IsFalse
	}
	return negatedIf(strings.Contains(construct, "NOT"), plan.Predicate(kind, b.Condition(parsed.Arg, construct)))
}

func negatedIf(negate bool, e plan.Expr) plan.Expr {
	if negate {
		return plan.Predicate(plan.Not, e)
	}
	return e
}

func (b *Binder) typeCast(parsed *pg.TypeCast) plan.Expr {
	if table := b.names.RowType(parsed.TypeName); table != nil {
		return b.typer.CastToRow(b.Expr(parsed.Arg), table, parsed.Location)
	}
	typ, typmod := typing.TypeName(parsed.TypeName)
	if typ.IsPolymorphic() || typ == types.Any {
		fail.Unsupported(parsed.TypeName.Location, "a cast to the pseudo-type %s", typ)
	}
	if array := parsed.Arg.GetAArrayExpr(); array != nil && typ.IsArray() {
		return b.typer.Coerce(b.arrayExpr(array, typ.Elem.Array, typing.ReadingTypmod(typ.Elem, typmod)), typ, typmod, builtin.Explicit, parsed.Location)
	}
	return b.typer.Coerce(b.Expr(parsed.Arg), typ, typmod, builtin.Explicit, parsed.Location)
}
