// Package builtintest calls a family's functions as the executor would, for the family's own tests.
package builtintest

import (
	"strings"
	"testing"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// Check makes calls, and compares their answers with those wanted. A call is a name and its
// arguments, separated by " ¦ ", and an argument is a type's short name and a value's text.
// An answer is a text, NULL, or an error's SQLSTATE. A set's values are joined by spaces,
// and an aggregate is given its arguments twice, as two rows.
func Check(t *testing.T, family []builtin.Function, wanted map[string]string) {
	t.Helper()
	registry := &builtin.Registry{}
	registry.Add(family...)
	for call, want := range wanted {
		got, err := answer(registry, strings.Split(call, " ¦ "))
		if err != nil {
			got = string(sqlerr.From(err).Code)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q (error %v)", call, got, want, err)
		}
	}
}

func answer(registry *builtin.Registry, words []string) (string, error) {
	signature, literals := builtin.Signature{Name: words[0]}, []string{}
	for _, word := range words[1:] {
		typeName, literal, _ := strings.Cut(word, " ")
		signature.Args, literals = append(signature.Args, types.ByName(typeName)), append(literals, literal)
	}
	resolved, err := registry.ResolveFunction(signature)
	if err != nil {
		return "", err
	}
	call := &builtin.Call{Env: types.NewEnv(), ArgTypes: resolved.ArgTypes, Result: resolved.Result}
	args := make([]types.Value, len(literals))
	for i, literal := range literals {
		if args[i], err = resolved.ArgTypes[i].Parse(literal, types.NoTypmod, call.Env); err != nil {
			return "", err
		}
	}
	rows, err := start(resolved.Function, call, args)
	if err != nil {
		return "", err
	}
	var texts []string
	for {
		v, ok, err := rows()
		if !ok || err != nil {
			return strings.Join(texts, " "), err
		}
		text := "NULL"
		if !v.IsNull() {
			if text, err = resolved.Result.Text(v, call.Env); err != nil {
				return "", err
			}
		}
		texts = append(texts, text)
	}
}

func start(f *builtin.Function, call *builtin.Call, args []types.Value) (builtin.Rows, error) {
	if f.Set != nil {
		return f.Set(call, args)
	}
	if f.Scalar != nil {
		v, err := f.Scalar(call, args)
		return builtin.RowsOf([]types.Value{v}), err
	}
	state := f.Aggregate(call)
	for range 2 {
		if err := state.Add(call, args); err != nil {
			return nil, err
		}
	}
	v, err := state.Result(call, nil)
	return builtin.RowsOf([]types.Value{v}), err
}
