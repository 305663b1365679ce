package typing

import (
	"slices"

	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (t *Typer) typeLiteral(literal *plan.Const, typ *types.Type, typmod int32, explicit bool) plan.Expr {
	if literal.Value.IsNull() {
		return &plan.Const{Typ: typ, Typmod: typmod}
	}
	location, written := t.literals[literal]
	if !written {
		location = syntax.NoLocation
	}
	typmod = ReadingTypmod(typ, typmod)
	value, err := typ.Parse(literal.Value.Text(), typmod, t.env)
	fail.OnError(location, err)
	typed := &plan.Const{Typ: typ, Typmod: typmod, Value: value}
	if t.OnLiteral != nil && location >= 0 {
		t.OnLiteral(TypedLiteral{Location: location, Const: typed, Explicit: explicit})
	}
	// 'now', or a table's name, must be read again for each run of a cached plan.
	if IsTime(typ) && !t.ConstantTimes || slices.Contains(types.RegTypes, ElementOf(typ)) {
		return &plan.Cast{Arg: literal, Typ: typ, Typmod: typmod}
	}
	return typed
}
