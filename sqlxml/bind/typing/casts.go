package typing

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Coerce casts e as context allows, and gives a literal or a parameter its type.
func (t *Typer) Coerce(e plan.Expr, typ *types.Type, typmod int32, context builtin.CastContext, location int32) plan.Expr {
	explicit := context == builtin.Explicit
	if e.Type() == types.Unknown && typ != types.Unknown {
		switch untyped := e.(type) {
		case *plan.Collate:
			e = t.Coerce(untyped.Arg, typ, typmod, context, location)
			if typ.Collatable() {
				e = &plan.Collate{Arg: e, Collation: untyped.Collation}
			}
			return e
		case *plan.Const:
			e = t.typeLiteral(untyped, typ, typmod, explicit)
		case *plan.Param:
			e = t.typeParam(untyped, typ, typmod, location)
		}
	}
	if e.Type() == typ && (typmod == plan.Typmod(e) || typmod < 0 && !explicit) {
		return e
	}
	if builtin.FindCast(e.Type(), typ, context) == nil {
		fail.At(location, sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Type(), typ)
	}
	if typ == types.Bit && plan.IsInteger(e.Type()) {
		// This alone of all conversions needs the modifier: the bits are taken from the low end.
		e = t.FunctionCall("bit", location, e, Integer(int64(max(typmod, 1))))
	}
	return &plan.Cast{Arg: e, Typ: typ, Typmod: typmod, Explicit: explicit}
}

// Convert applies a cast that resolution has already chosen.
func (t *Typer) Convert(e plan.Expr, typ *types.Type) plan.Expr {
	return t.Coerce(e, typ, plan.NoTypmod, builtin.Assignment, syntax.NoLocation)
}

// ResolveUnknown makes text of a literal or a parameter that has no type yet.
func (t *Typer) ResolveUnknown(e plan.Expr) plan.Expr {
	if e.Type() == types.Unknown {
		return t.Convert(e, types.TextType)
	}
	return e
}

// ParsedIfXML parses a string parameter where xml is wanted, since many drivers declare every string as varchar.
func (t *Typer) ParsedIfXML(e plan.Expr, wanted *types.Type) plan.Expr {
	if isParam(e) && wanted == types.XML && e.Type().Category == types.StringCategory && t.query.Literals == nil {
		return t.Coerce(e, types.XML, plan.NoTypmod, builtin.Explicit, syntax.NoLocation)
	}
	return e
}

// RequireType casts e, the argument of a construct that takes one type. node is where e is written.
func (t *Typer) RequireType(e plan.Expr, typ *types.Type, construct string, node *pg.Node) plan.Expr {
	e = t.ParsedIfXML(e, typ)
	if e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Assignment) == nil {
		fail.At(syntax.Locate(node), sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, typ, e.Type())
	}
	return t.Convert(e, typ)
}

// Assign casts a value for a column.
func (t *Typer) Assign(e plan.Expr, name string, typ *types.Type, typmod, location int32) plan.Expr {
	e = t.ParsedIfXML(e, typ)
	if e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Assignment) == nil {
		fail.OnError(location, sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" is of type %s but expression is of type %s`, name, typ, e.Type()).
			WithHint("You will need to rewrite or cast the expression."))
	}
	return t.Coerce(e, typ, typmod, builtin.Assignment, location)
}

// Unify casts exprs, in place, to their common type. nodes is nil, or says where each was written.
func (t *Typer) Unify(construct string, exprs []plan.Expr, nodes []*pg.Node) *types.Type {
	location := func(i int) int32 {
		if i < len(nodes) {
			return syntax.Locate(nodes[i])
		}
		return syntax.NoLocation
	}
	inputs := TypesOf(exprs)
	typ, err := builtin.CommonType(construct, inputs)
	for i := 0; err != nil; i++ {
		t.budget.CheckInterrupt()
		_, culprit := builtin.CommonType(construct, inputs[:i+1])
		fail.OnError(location(i), culprit)
	}
	for i, e := range exprs {
		if e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Implicit) == nil {
			fail.At(location(i), sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, e.Type(), typ)
		}
		exprs[i] = t.Convert(e, typ)
	}
	return typ
}
