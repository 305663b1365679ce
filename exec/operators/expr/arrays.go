package expr

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

func arrayOf(e *plan.Special, env *types.Env) builtin.ScalarFunc {
	nested := len(e.Args) > 0 && e.Args[0].Type() == e.Typ
	return func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		if nested {
			return types.NestArrays(e.Typ.Elem, slices.Clone(args), env)
		}
		return types.NewArray(e.Typ.Elem, slices.Clone(args)), nil
	}
}

// arrayAccess is a subscript, a slice, or an assignment to an element.
func arrayAccess(e *plan.Special, env *types.Env) builtin.ScalarFunc {
	first := 1
	if e.Kind == plan.SetElement {
		first = 2
	}
	indexes := make([]int, len(e.Args)-first)
	return func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		for i, arg := range args[first:] {
			indexes[i] = int(arg.Int())
		}
		switch {
		case e.Kind == plan.SetElement && slices.ContainsFunc(args[first:], types.Value.IsNull):
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "array subscript in assignment must not be null")
		case e.Kind == plan.SetElement:
			return withElement(args[0].Array(), e.Typ.Elem, indexes, args[1], env)
		case slices.ContainsFunc(args, types.Value.IsNull):
			return types.Null, nil
		case e.Kind == plan.Subscript:
			return args[0].Array().Element(indexes...), nil
		}
		var lower, upper []int
		for pair := range slices.Chunk(indexes, 2) {
			lower, upper = append(lower, pair[0]), append(upper, pair[1])
		}
		return args[0].Array().Slice(lower, upper), nil
	}
}

// withElement returns a copy of array, which may be nil, with one element set. Only an array of one dimension grows.
func withElement(array *types.ArrayData, elem *types.Type, indexes []int, value types.Value, env *types.Env) (types.Value, error) {
	result := &types.ArrayData{Elem: elem}
	switch {
	case array == nil || len(array.Values) == 0:
		for _, index := range indexes {
			result.Dims = append(result.Dims, types.Dim{Lower: index, Length: 1})
		}
		result.Values = make([]types.Value, 1)
	case len(indexes) != len(array.Dims):
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
	case len(indexes) == 1:
		old := array.Dims[0]
		lower := min(old.Lower, indexes[0])
		length := max(old.Lower+old.Length, indexes[0]+1) - lower
		if err := env.ReserveArray(length); err != nil {
			return types.Null, err
		}
		result.Dims, result.Values = []types.Dim{{Lower: lower, Length: length}}, make([]types.Value, length)
		copy(result.Values[old.Lower-lower:], array.Values)
	default:
		result.Dims, result.Values = array.Dims, slices.Clone(array.Values)
	}
	offset := 0
	for i, dim := range result.Dims {
		index := indexes[i] - dim.Lower
		if index < 0 || index >= dim.Length {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "array subscript out of range")
		}
		offset = offset*dim.Length + index
	}
	result.Values[offset] = value
	return result.Value(), nil
}
