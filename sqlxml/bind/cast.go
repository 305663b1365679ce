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

func (b *binder) typeName(parsed *pg.TypeName) (*types.Type, int32) {
	typ, typmod, err := syntax.ResolveType(parsed)
	b.check(parsed.Location, err)
	return typ, typmod
}

func (b *binder) typeCast(parsed *pg.TypeCast) plan.Expr {
	if table := b.rowType(parsed.TypeName); table != nil {
		return b.castToRow(b.expr(parsed.Arg), table, parsed.Location)
	}
	typ, typmod := b.typeName(parsed.TypeName)
	if typ.IsPolymorphic() || typ == types.Any {
		b.unsupported(parsed.TypeName.Location, "a cast to the pseudo-type %s", typ)
	}
	if array := parsed.Arg.GetAArrayExpr(); array != nil && typ.IsArray() {
		return b.coerce(b.arrayExpr(array, typ.Elem.Array, readingTypmod(typ.Elem, typmod)), typ, typmod, builtin.Explicit, parsed.Location)
	}
	return b.coerce(b.expr(parsed.Arg), typ, typmod, builtin.Explicit, parsed.Location)
}

// coerce casts e as context allows, and gives a literal or a parameter its type.
func (b *binder) coerce(e plan.Expr, typ *types.Type, typmod int32, context builtin.CastContext, location int32) plan.Expr {
	explicit := context == builtin.Explicit
	if e.Type() == types.Unknown && typ != types.Unknown {
		switch untyped := e.(type) {
		case *plan.Const:
			e = b.typeLiteral(untyped, typ, typmod, explicit)
		case *plan.Param:
			e = b.typeParam(untyped, typ, typmod, location)
		}
	}
	if e.Type() == typ && (typmod == plan.Typmod(e) || typmod < 0 && !explicit) {
		return e
	}
	if builtin.FindCast(e.Type(), typ, context) == nil {
		b.fail(location, sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Type(), typ)
	}
	return &plan.Cast{Arg: e, Typ: typ, Typmod: typmod, Explicit: explicit}
}

// convert applies a cast that resolution has already chosen.
func (b *binder) convert(e plan.Expr, typ *types.Type) plan.Expr {
	return b.coerce(e, typ, plan.NoTypmod, builtin.Assignment, syntax.NoLocation)
}

func (b *binder) resolveUnknown(e plan.Expr) plan.Expr {
	if e.Type() == types.Unknown {
		return b.convert(e, types.TextType)
	}
	return e
}

func (b *binder) typeLiteral(literal *plan.Const, typ *types.Type, typmod int32, explicit bool) plan.Expr {
	if literal.Value.IsNull() {
		return &plan.Const{Typ: typ, Typmod: typmod}
	}
	location, written := b.literals[literal]
	if !written {
		location = syntax.NoLocation
	}
	typmod = readingTypmod(typ, typmod)
	value, err := typ.Parse(literal.Value.Text(), typmod, b.env.Types)
	b.check(location, err)
	typed := &plan.Const{Typ: typ, Typmod: typmod, Value: value}
	if b.onLiteral != nil && location >= 0 && len(b.views) == 0 {
		b.onLiteral(TypedLiteral{Location: location, Const: typed, Explicit: explicit})
	}
	// 'now', or a table's name, must be read again for each run of a cached plan.
	if IsTime(typ) && !b.constantTimes || slices.Contains(types.RegTypes, ElementOf(typ)) {
		return &plan.Cast{Arg: literal, Typ: typ, Typmod: typmod}
	}
	return typed
}

// readingTypmod keeps only an interval's modifier, which affects how text is read. The others are applied by a cast.
func readingTypmod(typ *types.Type, typmod int32) int32 {
	if typ == types.Interval {
		return typmod
	}
	return plan.NoTypmod
}

// ElementOf returns an array's element type, and any other type as it is.
func ElementOf(typ *types.Type) *types.Type {
	if typ.IsArray() {
		return typ.Elem
	}
	return typ
}

// IsTime reports whether what a type's text means may depend on the clock, DateStyle or TimeZone.
func IsTime(typ *types.Type) bool { return ElementOf(typ).Category == types.DateTimeCategory }

func (b *binder) typeParam(param *plan.Param, typ *types.Type, typmod, location int32) plan.Expr {
	if literals := b.query.Literals; literals != nil {
		return b.literalParam(plan.Literal{Index: literals[param.Index].Index, Typmod: readingTypmod(typ, typmod)}, typ)
	}
	known := &b.query.Params[param.Index]
	if *known != nil && *known != typ {
		b.check(location, sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", param.Index+1).
			WithDetail("%s versus %s", *known, typ))
	}
	*known = typ
	return &plan.Param{Index: param.Index, Typ: typ}
}

// parsedIfXML parses a string parameter where xml is wanted, since many drivers declare every string as varchar.
func (b *binder) parsedIfXML(e plan.Expr, wanted *types.Type) plan.Expr {
	if isParam(e) && wanted == types.XML && e.Type().Category == types.StringCategory && b.query.Literals == nil {
		return b.coerce(e, types.XML, plan.NoTypmod, builtin.Explicit, syntax.NoLocation)
	}
	return e
}

// exprAs binds the argument of a construct that takes one type.
func (b *binder) exprAs(node *pg.Node, typ *types.Type, construct string) plan.Expr {
	return b.requireType(b.expr(node), typ, construct, node)
}

func (b *binder) requireType(e plan.Expr, typ *types.Type, construct string, node *pg.Node) plan.Expr {
	if e = b.parsedIfXML(e, typ); e.Type() != typ && builtin.FindCast(e.Type(), typ, builtin.Assignment) == nil {
		b.fail(syntax.Locate(node), sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, typ, e.Type())
	}
	return b.convert(e, typ)
}

func (b *binder) condition(node *pg.Node, construct string) plan.Expr {
	before := b.level.uses.sets
	e := b.exprAs(node, types.Boolean, construct)
	if b.level.uses.sets != before {
		b.fail(syntax.Locate(node), sqlerr.DatatypeMismatch, "argument of %s must not return a set", construct)
	}
	return e
}
