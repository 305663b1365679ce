package scalar

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func isLeaf(e plan.Expr) bool { return len(e.Operands()) == 0 && !plan.IsVolatile(e) }

// withoutSets refuses set-returning calls in a construct that evaluates only some of its arguments.
func (b *Binder) withoutSets(construct string, bind func() plan.Expr) plan.Expr {
	before := b.names.Level.Uses.Sets
	e := bind()
	if b.names.Level.Uses.Sets != before {
		fail.At(b.names.Level.Latest.Set, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct)
	}
	return e
}

func (b *Binder) caseExpr(parsed *pg.CaseExpr) plan.Expr {
	return b.withoutSets("CASE", func() plan.Expr {
		if parsed.Arg == nil {
			return b.caseArms(parsed, nil)
		}
		return typing.EvaluatedOnce(b.typer.ResolveUnknown(b.Expr(parsed.Arg)), isLeaf, func(operand plan.Expr) plan.Expr { return b.caseArms(parsed, operand) })
	})
}

func (b *Binder) caseArms(parsed *pg.CaseExpr, operand plan.Expr) plan.Expr {
	// The default comes first, as it has the first say in the result's type.
	results, nodes := []plan.Expr{typing.NullOf(types.Unknown)}, []*pg.Node{parsed.Defresult}
	var conditions []plan.Expr
	for _, node := range parsed.Args {
		arm := node.GetCaseWhen()
		condition := b.Expr(arm.Expr)
		if operand != nil {
			condition = b.typer.Operator("=", operand, condition, arm.Location)
		}
		conditions = append(conditions, b.typer.RequireType(condition, types.Boolean, "CASE/WHEN", arm.Expr))
		results, nodes = append(results, b.Expr(arm.Result)), append(nodes, arm.Result)
	}
	if parsed.Defresult != nil {
		results[0] = b.Expr(parsed.Defresult)
	}
	e := &plan.Special{Kind: plan.Case, Typ: b.typer.Unify("CASE", results, nodes)}
	for i, condition := range conditions {
		e.Args = append(e.Args, condition, results[i+1])
	}
	e.Args = append(e.Args, results[0])
	return e
}

// chooseAmong binds COALESCE, GREATEST or LEAST.
func (b *Binder) chooseAmong(kind plan.SpecialKind, construct string, nodes []*pg.Node) plan.Expr {
	args := b.ExprList(nodes)
	typ := b.typer.Unify(construct, args, nodes)
	if kind != plan.Coalesce && !typ.Orderable() {
		fail.At(syntax.Locate(nodes[0]), sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", typ)
	}
	if kind != plan.Coalesce {
		b.typer.OrderAll(construct, args)
	}
	return typing.Uncollated(&plan.Special{Kind: kind, Args: args, Typ: args[0].Type()})
}
