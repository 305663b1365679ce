package typing

import (
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
)

// Constant binds a literal. A string stays of unknown type until it is cast.
func (t *Typer) Constant(parsed *pg.A_Const) plan.Expr {
	if param := t.liftedParam(parsed.Location); param != nil {
		return param
	}
	switch v := parsed.Val.(type) {
	case *pg.A_Const_Ival:
		return Integer(int64(v.Ival.Ival))
	case *pg.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil {
			return Integer(n)
		}
		value, err := types.Numeric.Parse(v.Fval.Fval, plan.NoTypmod, t.env)
		fail.OnError(parsed.Location, err)
		return plan.NewConst(types.Numeric, value)
	case *pg.A_Const_Boolval:
		return plan.Bool(v.Boolval.Boolval)
	case *pg.A_Const_Sval:
		literal := plan.NewConst(types.Unknown, types.Text(v.Sval.Sval))
		t.literals[literal] = parsed.Location
		return literal
	case *pg.A_Const_Bsval:
		value, err := types.Bit.Parse(v.Bsval.Bsval, plan.NoTypmod, t.env)
		fail.OnError(parsed.Location, err)
		return plan.NewConst(types.Bit, value)
	}
	return NullOf(types.Unknown)
}

// liftedParam returns the parameter that stands for the literal at location, or nil.
func (t *Typer) liftedParam(location int32) plan.Expr {
	if t.source == nil {
		return nil
	}
	for i, l := range t.source.Lifted {
		// The parser makes a minus sign a part of the number after it.
		if negated := l.Location == location+1 && location >= 0 && t.source.Text[location] == '-'; negated || l.Location == location {
			param := t.literalParam(plan.Literal{Index: i, Typmod: plan.NoTypmod}, l.Typ)
			if negated {
				return t.Operator("-", nil, param, location)
			}
			return param
		}
	}
	return nil
}
