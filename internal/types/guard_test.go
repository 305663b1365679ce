package types_test

import (
	"slices"
	"strings"
	"testing"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func TestValuesStopAtTheLimit(t *testing.T) {
	env, piece := types.NewEnv(), strings.Repeat("x", 1<<20)
	_, extendErr := env.Extend([]byte("x"), types.MaxValueBytes)
	_, concatErr := env.Concat(slices.Repeat([]string{piece}, 1024)...)
	var elements types.ArrayBuilder
	var addErr error
	for i := 0; i < 2000 && addErr == nil; i++ {
		addErr = elements.Add(types.Text(piece), env)
	}
	if count := len(elements.Values()); count != 1023 {
		t.Errorf("an array takes %d elements of 1 MiB", count)
	}
	array := elements.Array(types.TextType)
	if err := array.CheckLimits(); err != nil {
		t.Error(err)
	}
	recordErr := types.NewRecord(&types.Shape{}, []types.Value{array, array}).CheckLimits()
	for i, err := range []error{extendErr, concatErr, addErr, recordErr} {
		if err == nil || sqlerr.From(err).Code != sqlerr.ProgramLimitExceeded {
			t.Errorf("case %d gives %v", i, err)
		}
	}
}
