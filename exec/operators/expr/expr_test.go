package expr

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

type noOuter struct{}

func (noOuter) CompileOuter(plan.Expr) Eval { return nil }

func (noOuter) FunctionOf(plan.Expr) *Function { return nil }

func newCompiler(t *testing.T) *Compiler {
	c := &Compiler{Outer: noOuter{}}
	c.Begin(&execution.Context{Env: types.NewEnv()})
	t.Cleanup(c.Release)
	return c
}

func pin(c *Compiler, column *plan.Column, v types.Value) {
	*c.Vector(column) = vector.Constant([]types.Value{v})
}

func TestOnlyWhatMayVaryIsEvaluatedAgain(t *testing.T) {
	column, one := &plan.Column{Typ: types.Int4}, &plan.Const{Typ: types.Int4, Value: types.Int(1)}
	for name, test := range map[string]struct {
		signature string
		arg       plan.Expr
		want      int
	}{
		"constant": {"f(int4) int4", one, 1}, "volatile": {"f(int4) int4 volatile", one, 3}, "column": {"f(int4) int4", column, 3},
	} {
		c, calls := newCompiler(t), 0
		f := builtin.Scalar(test.signature, func(_ *builtin.Call, args []types.Value) (types.Value, error) {
			calls++
			return args[0], nil
		})
		eval := c.Compile(&plan.Call{Func: &f, Args: []plan.Expr{test.arg}, Typ: types.Int4})
		pin(c, column, types.Int(1))
		for range 3 {
			if v, err := eval(); err != nil || v.Int() != 1 {
				t.Fatalf("%s: got %v, %v", name, v, err)
			}
		}
		if calls != test.want {
			t.Errorf("%s: %d calls, want %d", name, calls, test.want)
		}
	}
}

func TestABranchThatIsNotTakenRaisesNothing(t *testing.T) {
	c, broken := newCompiler(t), errors.New("broken")
	f := builtin.Scalar("f() int4", func(*builtin.Call, []types.Value) (types.Value, error) { return types.Null, broken })
	column := &plan.Column{Typ: types.Int4}
	eval := c.Compile(&plan.Special{Kind: plan.Coalesce, Typ: types.Int4, Args: []plan.Expr{column, &plan.Call{Func: &f, Typ: types.Int4}}})
	pin(c, column, types.Int(7))
	if v, err := eval(); err != nil || v.Int() != 7 {
		t.Errorf("got %v, %v", v, err)
	}
	pin(c, column, types.Null)
	if _, err := eval(); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestKeysSortAsTheirValues(t *testing.T) {
	c, column := newCompiler(t), &plan.Column{Typ: types.TextType}
	null, empty, a, ab := types.Null, types.Text(""), types.Text("a"), types.Text("ab")
	for key, ordered := range map[plan.SortKey][]types.Value{
		{Expr: column}:                                     {empty, a, ab, null},
		{Expr: column, NullsFirst: true}:                   {null, empty, a, ab},
		{Expr: column, Descending: true}:                   {ab, a, empty, null},
		{Expr: column, Descending: true, NullsFirst: true}: {null, ab, a, empty},
	} {
		encoder := c.SortEncoder([]plan.SortKey{key})
		var last []byte
		for i, v := range ordered {
			pin(c, column, v)
			if err := encoder.Encode(0); err != nil || bytes.Compare(last, encoder.Bytes) >= 0 {
				t.Errorf("%+v: value %d is out of order (error %v)", key, i, err)
			}
			last = slices.Clone(encoder.Bytes)
		}
	}
}
