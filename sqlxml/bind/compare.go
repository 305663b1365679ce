package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (b *binder) operatorExpr(parsed *pg.A_Expr) plan.Expr {
	name, location := syntax.LastName(parsed.Name), parsed.Location
	switch parsed.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY:
		return b.quantified(plan.AnyOf, name, b.expr(parsed.Lexpr), b.expr(parsed.Rexpr), location)
	case pg.A_Expr_Kind_AEXPR_OP_ALL:
		return b.quantified(plan.AllOf, name, b.expr(parsed.Lexpr), b.expr(parsed.Rexpr), location)
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return negatedIf(parsed.Kind == pg.A_Expr_Kind_AEXPR_DISTINCT, b.notDistinct(parsed))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		e := b.comparedBy(plan.NullIf, b.expr(parsed.Lexpr), b.expr(parsed.Rexpr), location)
		e.Typ = e.Args[0].Type()
		return e
	case pg.A_Expr_Kind_AEXPR_IN:
		return b.inList(parsed)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return b.between(parsed)
	}
	if parsed.Lexpr == nil {
		return b.operator(name, nil, b.expr(parsed.Rexpr), location)
	}
	return b.binary(name, parsed.Lexpr, parsed.Rexpr, location)
}

// binary binds an infix operator, which compares two row constructors field by field.
func (b *binder) binary(name string, left, right *pg.Node, location int32) plan.Expr {
	if row := left.GetRowExpr(); row != nil {
		if other := right.GetRowExpr(); other != nil {
			return b.compareRows(name, b.expandedList(row.Args), b.expandedList(other.Args), location)
		}
		if link := right.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
			return b.comparedSubquery(plan.ScalarSubquery, name, left, link, false)
		}
	}
	return b.operator(name, b.expr(left), b.expr(right), location)
}

// operator applies an operator; left is nil for a prefix one.
func (b *binder) operator(name string, left, right plan.Expr, location int32) *plan.Call {
	args := []plan.Expr{right}
	var leftType *types.Type
	if left != nil {
		args, leftType = []plan.Expr{left, right}, left.Type()
	}
	b.checkInterrupt()
	resolved, err := b.env.Functions.ResolveOperator(name, leftType, right.Type())
	b.check(location, err)
	call := b.call(resolved, args)
	call.Operator = name
	return call
}

func (b *binder) comparison(name string, left, right plan.Expr, location int32) plan.Expr {
	call := b.operator(name, left, right, location)
	if call.Typ != types.Boolean {
		b.fail(location, sqlerr.DatatypeMismatch, "comparison operator must yield type boolean, not type %s", call.Typ)
	}
	return call
}

func (b *binder) comparedBy(kind plan.SpecialKind, left, right plan.Expr, location int32) *plan.Special {
	equal := b.operator("=", left, right, location)
	return &plan.Special{Kind: kind, Args: equal.Args, Func: equal.Func, Operator: "=", Typ: types.Boolean}
}

func (b *binder) checkRowLengths(left, right []plan.Expr, location int32) {
	if len(left) != len(right) {
		b.fail(location, sqlerr.SyntaxError, "unequal number of entries in row expressions")
	}
}

func (b *binder) compareRows(name string, left, right []plan.Expr, location int32) plan.Expr {
	b.checkRowLengths(left, right, location)
	switch {
	case len(left) == 0:
		b.fail(location, sqlerr.FeatureNotSupported, "cannot compare rows of zero length")
	case len(left) == 1:
		return b.comparison(name, left[0], right[0], location)
	case name == "=" || name == "<>":
		tests := make([]plan.Expr, len(left))
		for i := range tests {
			tests[i] = b.comparison(name, left[i], right[i], location)
		}
		if name == "=" {
			return plan.Predicate(plan.And, tests...)
		}
		return plan.Predicate(plan.Or, tests...)
	case !slices.Contains([]string{"<", "<=", ">", ">="}, name):
		b.fail(location, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", name)
	}
	b.checkChain(len(left), "fields in a row comparison")
	// The first pair that is not equal decides, also when it is unknown.
	return shared(left[0], isSmall, func(first plan.Expr) plan.Expr {
		return shared(right[0], isSmall, func(second plan.Expr) plan.Expr {
			return &plan.Special{Kind: plan.Case, Typ: types.Boolean, Args: []plan.Expr{
				b.comparison("=", first, second, location), b.compareRows(name, left[1:], right[1:], location),
				b.comparison(name[:1], first, second, location),
			}}
		})
	})
}

func (b *binder) notDistinct(parsed *pg.A_Expr) plan.Expr {
	leftRow, rightRow := parsed.Lexpr.GetRowExpr(), parsed.Rexpr.GetRowExpr()
	if leftRow == nil || rightRow == nil {
		left, right := b.expr(parsed.Lexpr), b.expr(parsed.Rexpr)
		switch {
		case parsed.Lexpr.GetAConst().GetIsnull() && right.Type() != types.Record:
			return plan.Predicate(plan.IsNull, right)
		case parsed.Rexpr.GetAConst().GetIsnull() && left.Type() != types.Record:
			return plan.Predicate(plan.IsNull, left)
		}
		return b.comparedBy(plan.NotDistinct, left, right, parsed.Location)
	}
	left, right := b.expandedList(leftRow.Args), b.expandedList(rightRow.Args)
	b.checkRowLengths(left, right, parsed.Location)
	tests := make([]plan.Expr, len(left))
	for i := range tests {
		tests[i] = b.comparedBy(plan.NotDistinct, left[i], right[i], parsed.Location)
	}
	return plan.Predicate(plan.And, tests...)
}

// quantified binds value op ANY (array), or ALL.
func (b *binder) quantified(kind plan.SpecialKind, name string, value, array plan.Expr, location int32) plan.Expr {
	element := array.Type()
	if element != types.Unknown {
		if element = element.Elem; element == nil {
			b.fail(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side")
		}
	}
	resolved, err := b.env.Functions.ResolveOperator(name, value.Type(), element)
	b.check(location, err)
	if resolved.Result != types.Boolean {
		b.fail(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	if wanted := resolved.ArgTypes[1]; wanted.Array == nil {
		b.fail(location, sqlerr.UndefinedObject, "could not find array type for data type %s", wanted)
	} else if wanted != element {
		array = b.convert(array, wanted.Array)
	}
	args := []plan.Expr{b.convert(value, resolved.ArgTypes[0]), array}
	return &plan.Special{Kind: kind, Args: args, Func: resolved.Function, Operator: name, Typ: types.Boolean}
}

func (b *binder) inList(parsed *pg.A_Expr) plan.Expr {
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
	value, items := b.expr(parsed.Lexpr), b.exprList(nodes)
	typ, err := builtin.CommonType("IN", append([]*types.Type{value.Type()}, typesOf(items)...))
	if err == nil && len(items) > 1 && typ.Array != nil && typ != types.Record && !slices.ContainsFunc(items, func(item plan.Expr) bool {
		return builtin.FindCast(item.Type(), typ, builtin.Implicit) == nil || plan.Contains(item, isColumn)
	}) {
		for i, item := range items {
			items[i] = b.convert(item, typ)
		}
		return b.quantified(quantifier, name, value, &plan.Special{Kind: plan.Array, Args: items, Typ: typ.Array}, parsed.Location)
	}
	return shared(value, isSmall, func(value plan.Expr) plan.Expr {
		for i, item := range items {
			items[i] = b.comparison(name, value, item, parsed.Location)
		}
		return plan.Predicate(connective, items...)
	})
}

func isColumn(e plan.Expr) bool {
	_, ok := e.(*plan.Column)
	return ok
}

func (b *binder) between(parsed *pg.A_Expr) plan.Expr {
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
