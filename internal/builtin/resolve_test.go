package builtin

import (
	"fmt"
	"testing"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func TestResolutionChoosesAnOverload(t *testing.T) {
	r := &Registry{}
	r.Add(Scalars(Family{
		"f(int4) int4; f(float8) float8; f(text) text; g(date) date; g(bool) bool":                      Identity,
		"first(anyarray, anyelement) anyelement; pair(anycompatible, anycompatible) anycompatiblearray": Identity,
	})...)
	for _, test := range []struct {
		name string
		args []*types.Type
		want string
	}{
		{"f", []*types.Type{types.Int4}, "[integer] integer"},
		{"f", []*types.Type{types.Int2}, "[double precision] double precision"},
		{"f", []*types.Type{types.Unknown}, "[text] text"},
		{"f", []*types.Type{types.Date}, "42883"},
		{"g", []*types.Type{types.Unknown}, "42725"},
		{"first", []*types.Type{types.Int4.Array, types.Unknown}, "[integer[] integer] integer"},
		{"first", []*types.Type{types.Int4.Array, types.Int8}, "42883"},
		{"pair", []*types.Type{types.Int4, types.Numeric}, "[numeric numeric] numeric[]"},
	} {
		resolved, err := r.ResolveFunction(Signature{Name: test.name, Args: test.args})
		got := fmt.Sprint(resolved.ArgTypes, resolved.Result)
		if err != nil {
			got = string(sqlerr.From(err).Code)
		}
		if got != test.want {
			t.Errorf("%s%v: got %s, want %s", test.name, test.args, got, test.want)
		}
	}
}

func TestEachContextAllowsMoreCasts(t *testing.T) {
	for least, pair := range map[CastContext][2]*types.Type{
		Implicit: {types.Int4.Array, types.Int8.Array}, Assignment: {types.Int8, types.Int4}, Explicit: {types.TextType, types.Int4},
	} {
		for context := Implicit; context <= Explicit; context++ {
			if found := FindCast(pair[0], pair[1], context) != nil; found != (context >= least) {
				t.Errorf("%v in context %d: found is %v", pair, context, found)
			}
		}
	}
}
