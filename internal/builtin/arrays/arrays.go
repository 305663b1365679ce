package arrays

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// dimension returns the dimension that a call such as array_length(a, 1) asks about.
func dimension(args []value) (types.Dim, bool) {
	dims, which := args[0].Array().Dims, args[1].Int()
	if which < 1 || which > int64(len(dims)) {
		return types.Dim{}, false
	}
	return dims[which-1], true
}

func ofDimension(measure func(types.Dim) int) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		if dim, ok := dimension(args); ok {
			return builtin.IntValue(measure(dim)), nil
		}
		return types.Null, nil
	}
}

func arrayFunctions() []builtin.Function {
	return append(builtin.Scalars(builtin.Family{
		"array_length(anyarray, int4) int4": ofDimension(func(d types.Dim) int { return d.Length }),
		"array_lower(anyarray, int4) int4":  ofDimension(func(d types.Dim) int { return d.Lower }),
		"array_upper(anyarray, int4) int4":  ofDimension(func(d types.Dim) int { return d.Lower + d.Length - 1 }),
		"cardinality(anyarray) int4": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntValue(len(args[0].Array().Values)), nil
		},
		"array_ndims(anyarray) int4": func(_ *builtin.Call, args []value) (value, error) {
			if dims := args[0].Array().Dims; len(dims) > 0 {
				return builtin.IntValue(len(dims)), nil
			}
			return types.Null, nil
		},
		"array_dims(anyarray) text": func(c *builtin.Call, args []value) (value, error) {
			if array := args[0].Array(); len(array.Dims) > 0 {
				return c.TextResult(array.AppendDims(c.Scratch()), nil)
			}
			return types.Null, nil
		},
		"||(anycompatiblearray, anycompatible) anycompatiblearray nulls; " +
			"array_append(anycompatiblearray, anycompatible) anycompatiblearray nulls": func(c *builtin.Call, args []value) (value, error) {
			return extendArray(c, args[0], nil, args[1:])
		},
		"||(anycompatible, anycompatiblearray) anycompatiblearray nulls; " +
			"array_prepend(anycompatible, anycompatiblearray) anycompatiblearray nulls": func(c *builtin.Call, args []value) (value, error) {
			return extendArray(c, args[1], args[:1], nil)
		},
		"||(anycompatiblearray, anycompatiblearray) anycompatiblearray nulls; " +
			"array_cat(anycompatiblearray, anycompatiblearray) anycompatiblearray nulls": concatenateArrays,
		"array_to_string(anyarray, text) text stable; array_to_string(anyarray, text, text) text stable nulls": arrayToString,
		"array_fill(anyelement, int4[]) anyarray nulls; array_fill(anyelement, int4[], int4[]) anyarray nulls": fillArray,
		"trim_array(anyarray, int4) anyarray": func(_ *builtin.Call, args []value) (value, error) {
			array := args[0].Array()
			first := append(slices.Clip(array.Dims), types.Dim{})[0]
			if args[1].Int() < 0 || args[1].Int() > int64(first.Length) {
				return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", first.Length)
			}
			return array.Slice([]int{math.MinInt}, []int{first.Lower + first.Length - 1 - int(args[1].Int())}), nil
		},
	}), builtin.ComparingElements(builtin.Scalars(arraySearches())...)...)
}

// notDistinct returns a test for being the same as wanted, NULL included.
func notDistinct(t *types.Type, wanted value) func(value) bool {
	return func(v value) bool {
		if v.IsNull() || wanted.IsNull() {
			return v.IsNull() == wanted.IsNull()
		}
		return t.Compare(v, wanted) == 0
	}
}

// searching wraps a function of an array of one dimension and an element.
func searching(code func(array *types.ArrayData, matches func(value) bool, args []value) (value, error)) builtin.ScalarFunc {
	return func(c *builtin.Call, args []value) (value, error) {
		if args[0].IsNull() {
			return types.Null, nil
		}
		if len(args[0].Array().Dims) > 1 {
			return types.Null, sqlerr.Unsupported("searching for elements in multidimensional arrays")
		}
		return code(args[0].Array(), notDistinct(c.ArgTypes[1], args[1]), args)
	}
}

type presence bool

const (
	absent  presence = false
	present presence = true
)

// anyElement reports whether one of some values is present in, or absent from, others. NULL is never present.
func anyElement(c *builtin.Call, values, others []value, wanted presence) (bool, error) {
	const few = 16
	t := c.ArgTypes[0].Elem
	has := func(v value) bool { return slices.ContainsFunc(others, notDistinct(t, v)) }
	if len(values) > few && len(others) > few {
		if err := c.Env.ReserveArray(len(others)); err != nil {
			return false, err
		}
		sorted := slices.DeleteFunc(slices.Clone(others), value.IsNull)
		if err := builtin.SortPolling(c, sorted, t.Compare); err != nil {
			return false, err
		}
		has = func(v value) bool {
			_, found := slices.BinarySearchFunc(sorted, v, t.Compare)
			return found
		}
	}
	for _, v := range values {
		if presence(!v.IsNull() && has(v)) == wanted {
			return true, nil
		}
		if err := c.Poll(); err != nil {
			return false, err
		}
	}
	return false, nil
}

func arraySearches() builtin.Family {
	contains := func(c *builtin.Call, args []value) (value, error) {
		missing, err := anyElement(c, args[1].Array().Values, args[0].Array().Values, absent)
		return types.Bool(!missing), err
	}
	return builtin.Family{
		"@>(anyarray, anyarray) bool": contains,
		"<@(anyarray, anyarray) bool": builtin.Swapped(contains),
		"&&(anyarray, anyarray) bool": func(c *builtin.Call, args []value) (value, error) {
			shared, err := anyElement(c, args[1].Array().Values, args[0].Array().Values, present)
			return types.Bool(shared), err
		},
		"array_position(anycompatiblearray, anycompatible) int4 nulls; " +
			"array_position(anycompatiblearray, anycompatible, int4) int4 nulls": searching(
			func(array *types.ArrayData, matches func(value) bool, args []value) (value, error) {
				start := builtin.OptionalArg(args, 2, types.Int(math.MinInt))
				if start.IsNull() && len(array.Values) > 0 {
					return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
				}
				for i, v := range array.Values {
					if position := int64(array.Dims[0].Lower + i); position >= start.Int() && matches(v) {
						return types.Int(position), nil
					}
				}
				return types.Null, nil
			}),
		"array_positions(anycompatiblearray, anycompatible) int4[] nulls": searching(
			func(array *types.ArrayData, matches func(value) bool, _ []value) (value, error) {
				var positions []value
				for i, v := range array.Values {
					if matches(v) {
						positions = append(positions, builtin.IntValue(array.Dims[0].Lower+i))
					}
				}
				return types.NewArray(types.Int4, positions), nil
			}),
		"array_remove(anycompatiblearray, anycompatible) anycompatiblearray nulls": searching(
			func(array *types.ArrayData, matches func(value) bool, _ []value) (value, error) {
				return refill(array, slices.DeleteFunc(slices.Clone(array.Values), matches)), nil
			}),
		"array_replace(anycompatiblearray, anycompatible, anycompatible) anycompatiblearray nulls": func(c *builtin.Call, args []value) (value, error) {
			if args[0].IsNull() {
				return types.Null, nil
			}
			replaced, matches := *args[0].Array(), notDistinct(c.ArgTypes[1], args[1])
			if err := c.Env.ReserveArray(len(replaced.Values)); err != nil {
				return types.Null, err
			}
			replaced.Values = slices.Clone(replaced.Values)
			for i, v := range replaced.Values {
				if matches(v) {
					replaced.Values[i] = args[2]
				}
			}
			return replaced.Value(), nil
		},
		"width_bucket(anycompatible, anycompatiblearray) int4": func(c *builtin.Call, args []value) (value, error) {
			thresholds := args[1].Array().Values
			if len(args[1].Array().Dims) > 1 {
				return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "thresholds must be one-dimensional array")
			}
			if builtin.CountNulls(thresholds) > 0 {
				return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
			}
			return builtin.IntValue(sort.Search(len(thresholds), func(i int) bool { return c.ArgTypes[0].Compare(args[0], thresholds[i]) < 0 })), nil
		},
	}
}

// refill makes an array of one dimension that starts where the original does.
func refill(original *types.ArrayData, values []value) value {
	array := types.NewArray(original.Elem, values)
	if len(values) > 0 && len(original.Values) > 0 {
		array.Array().Dims[0].Lower = original.Dims[0].Lower
	}
	return array
}

func extendArray(c *builtin.Call, v value, before, after []value) (value, error) {
	if v.IsNull() {
		v = types.NewArray(c.Result.Elem, nil)
	}
	if len(v.Array().Dims) > 1 {
		return types.Null, sqlerr.New(sqlerr.DataException, "argument must be empty or one-dimensional array")
	}
	if err := c.Env.ReserveArray(len(v.Array().Values) + 1); err != nil {
		return types.Null, err
	}
	return checkBounds(refill(v.Array(), slices.Concat(before, v.Array().Values, after)).Array())
}

// checkBounds refuses an array whose subscripts run past those of an integer.
func checkBounds(array *types.ArrayData) (value, error) {
	for _, dim := range array.Dims {
		if dim.Lower+dim.Length > math.MaxInt32 {
			return types.Null, sqlerr.New(sqlerr.ProgramLimitExceeded, "array lower bound is too large: %d", dim.Lower)
		}
	}
	return array.Value(), nil
}

func concatenateArrays(c *builtin.Call, args []value) (value, error) {
	a, b := args[0].Array(), args[1].Array()
	switch {
	case b == nil || a != nil && len(b.Values) == 0:
		return args[0], nil
	case a == nil || len(a.Values) == 0:
		return args[1], nil
	}
	if err := c.Env.ReserveArray(len(a.Values) + len(b.Values)); err != nil {
		return types.Null, err
	}
	outer, inner, added := a.Dims, b.Dims, 1
	if len(outer) < len(inner) {
		outer, inner = inner, outer
	} else if len(outer) == len(inner) {
		inner, added = inner[1:], inner[0].Length
	}
	if !slices.Equal(outer[1:], inner) {
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot concatenate incompatible arrays")
	}
	joined := &types.ArrayData{Elem: a.Elem, Dims: slices.Clone(outer), Values: slices.Concat(a.Values, b.Values)}
	joined.Dims[0].Length += added
	return checkBounds(joined)
}

func arrayToString(c *builtin.Call, args []value) (_ value, err error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	joined, separator, forNull := c.Scratch(), "", builtin.OptionalArg(args, 2, types.Null)
	for _, v := range args[0].Array().Values {
		if v.IsNull() && forNull.IsNull() {
			continue
		}
		if joined, err = c.Env.Extend(joined, len(separator)+len(cmp.Or(v.Text(), forNull.Text()))+types.ValueBytes); err != nil {
			return types.Null, err
		}
		joined, separator = append(joined, separator...), args[1].Text()
		if v.IsNull() {
			joined = append(joined, forNull.Text()...)
		} else if joined, err = c.ArgTypes[0].Elem.AppendText(joined, v, c.Env); err != nil {
			return types.Null, err
		}
	}
	return c.TextResult(joined, nil)
}

func fillArray(c *builtin.Call, args []value) (value, error) {
	for _, bounds := range args[1:] {
		if bounds.IsNull() || builtin.CountNulls(bounds.Array().Values) > 0 {
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension array or low bound array cannot be null")
		}
		if len(bounds.Array().Dims) > 1 || len(bounds.Array().Values) != len(args[1].Array().Values) {
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
		}
	}
	array, count := &types.ArrayData{Elem: c.ArgTypes[0]}, 1
	for i, length := range args[1].Array().Values {
		dim := types.Dim{Lower: 1, Length: int(length.Int())}
		if len(args) > 2 {
			dim.Lower = int(args[2].Array().Values[i].Int())
		}
		count *= dim.Length
		if dim.Length < 0 || count > types.MaxArrayElements || i == types.MaxDims {
			return types.Null, types.ErrArrayTooLarge()
		}
		array.Dims = append(array.Dims, dim)
	}
	if count == 0 || array.Dims == nil {
		return types.NewArray(array.Elem, nil), nil
	}
	if count*(args[0].Footprint()-types.ValueBytes) > types.MaxValueBytes {
		return types.Null, types.ErrValueTooLarge()
	}
	if err := c.Env.ReserveArray(count); err != nil {
		return types.Null, err
	}
	array.Values = slices.Repeat(args[:1], count)
	return checkBounds(array)
}
