package typing

import (
	"testing"

	"xpg/internal/builtin/standard"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// codeOf runs some steps on a statement with one parameter, and returns their SQLSTATE, or "".
func codeOf(steps func(*Typer)) sqlerr.Code {
	err := func() (err error) {
		defer fail.Catch(&err, nil)
		steps(NewTyper(standard.NewRegistry(), types.NewEnv(), collation.Unicode, &plan.Query{Params: []*types.Type{nil}}, nil, effort.NewBudget(nil)))
		return nil
	}()
	if err == nil {
		return ""
	}
	return sqlerr.From(err).Code
}

func untyped(text string) plan.Expr { return plan.NewConst(types.Unknown, types.Text(text)) }

func TestALiteralIsReadNowUnlessItsMeaningMayChange(t *testing.T) {
	code := codeOf(func(typer *Typer) {
		if number, ok := typer.Convert(untyped("12"), types.Int4).(*plan.Const); !ok || number.Value.Int() != 12 {
			t.Error("a number was not read")
		}
		if _, later := typer.Convert(untyped("2020-01-02"), types.Date).(*plan.Cast); !later {
			t.Error("a cached plan would keep a date as one session read it")
		}
		typer.ConstantTimes = true
		if _, now := typer.Convert(untyped("2020-01-02"), types.Date).(*plan.Const); !now {
			t.Error("a date in stored SQL was not read")
		}
	})
	if code != "" {
		t.Errorf("got error %s", code)
	}
}

func TestUnifyCastsInPlace(t *testing.T) {
	exprs := []plan.Expr{Integer(1), untyped("2"), Integer(1 << 40)}
	code := codeOf(func(typer *Typer) { typer.Unify("CASE", exprs, nil) })
	for i, e := range exprs {
		if code != "" || e.Type() != types.Int8 {
			t.Errorf("expression %d has type %s, after error %q", i, e.Type(), code)
		}
	}
}

func TestWhatHasNoType(t *testing.T) {
	for want, steps := range map[sqlerr.Code]func(*Typer){
		sqlerr.InvalidTextRepresentation: func(typer *Typer) { typer.Operator("+", Integer(1), untyped("x"), syntax.NoLocation) },
		sqlerr.UndefinedFunction:         func(typer *Typer) { typer.Operator("+", Integer(1), plan.Bool(true), syntax.NoLocation) },
		sqlerr.DatatypeMismatch:          func(typer *Typer) { typer.Unify("CASE", []plan.Expr{Integer(1), plan.Bool(true)}, nil) },
		sqlerr.CannotCoerce:              func(typer *Typer) { typer.Convert(Integer(1), types.Date) },
		sqlerr.AmbiguousParameter: func(typer *Typer) {
			param := &plan.Param{Typ: types.Unknown}
			typer.Convert(param, types.Int4)
			typer.Convert(param, types.Date)
		},
	} {
		if got := codeOf(steps); got != want {
			t.Errorf("got error %q, want %s", got, want)
		}
	}
}
