package expr

import (
	"math"
	"strings"
	"testing"

	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/builtin/standard"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

var loopSamples = map[*types.Type]string{
	types.Int2:     "0 1 -1 7 181 182 32767 -32768",
	types.Int4:     "0 1 -1 -7 46341 2147483647 -2147483648",
	types.Int8:     "0 1 -1 3037000500 -2147483648 9223372036854775807 -9223372036854775807 -9223372036854775808",
	types.Numeric:  "0 0.00 1 1.0 -1.5 0.001 1e-200 2147483648 922337203685477580.7 9223372036854775807 -9223372036854775807 1e30 NaN Infinity",
	types.Float8:   "0 -0 1 -2.5 1e308 1e-308 NaN Infinity -Infinity",
	types.Date:     "2000-01-01 1999-12-31 infinity -infinity",
	types.Boolean:  "t f",
	types.OID:      "0 1 4294967295",
	types.TextType: ` a A ab bA é É % %% a% %a %A% %é% _ a_ \% a\`,
}

func samplesOf(t *testing.T, typ *types.Type) []types.Value {
	values := []types.Value{types.Null}
	for text := range strings.SplitSeq(loopSamples[typ], " ") {
		v, err := typ.Parse(text, plan.NoTypmod, types.NewEnv())
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	return values
}

func TestLoopsAgreeWithTheirFunctions(t *testing.T) {
	c, answered := newCompiler(t), map[string]bool{}
	for _, f := range standard.NewRegistry().Operators() {
		if len(f.Args) != 2 || loopSamples[f.Args[0]] == "" || loopSamples[f.Args[1]] == "" {
			continue
		}
		loop := loopOf(&plan.Call{Func: f, Operator: f.Name, Args: []plan.Expr{ScratchColumn(f.Args[0]), ScratchColumn(f.Args[1])}, Typ: f.Result})
		if loop == nil {
			continue
		}
		for _, left := range samplesOf(t, f.Args[0]) {
			for _, right := range samplesOf(t, f.Args[1]) {
				args, got := []types.Value{left, right}, []types.Value{types.Int(math.MaxInt64)}
				if loop([]vector.Vector{vector.Of(args), vector.Constant(args[1:])}, vector.First(1), got) == 0 {
					continue
				}
				answered[f.Name] = true
				if want, err := callStrictly(f, c.NewCall(f.Args, f.Result), args); err != nil || !got[0].Same(want) {
					t.Errorf("%s%v of %v: got %v, want %v (error %v)", f.Name, f.Args, args, got[0], want, err)
				}
			}
		}
	}
	for name := range strings.FieldsSeq("= <> < <= > >= + - * / % ~~ !~~ ~~* !~~*") {
		if !answered[name] {
			t.Errorf("no loop answered for %s", name)
		}
	}
}

func callStrictly(f *builtin.Function, call *builtin.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	return f.Scalar(call, args)
}
