package system

import (
	"reflect"
	"strconv"
	"time"

	"xpg/internal/types"
)

// toValue converts a Go value; a nil pointer or slice and a zero time are NULL.
func toValue(x any, t *types.Type) types.Value {
	switch x := x.(type) {
	case nil:
		return types.Null
	case types.Value:
		return x
	case float64:
		return types.Float(float64(float32(x))) // every such column is a real
	case time.Time:
		return toValue(valueIf(!x.IsZero(), types.FromTime(x)), t)
	case *types.Type:
		if x == nil {
			return types.Int(0)
		}
		return types.Int(int64(x.OID))
	}
	switch v := reflect.ValueOf(x); {
	case v.Kind() == reflect.String:
		return types.Text(v.String())
	case v.Kind() == reflect.Bool && t == types.Varchar:
		return types.Text(choose(v.Bool(), "YES", "NO"))
	case v.Kind() == reflect.Bool:
		return types.Bool(v.Bool())
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return toValue(v.Elem().Interface(), t)
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Slice && v.IsNil() && t == t.Elem.Array:
		return types.Null
	case v.Kind() == reflect.Slice:
		values := make([]types.Value, v.Len())
		for i := range values {
			values[i] = toValue(v.Index(i).Interface(), t.Elem)
		}
		return choose(t == t.Elem.Array, types.NewArray, types.NewVector)(t.Elem, values)
	default:
		return integerValue(v.Convert(reflect.TypeFor[int64]()).Int(), t)
	}
}

func integerValue(n int64, t *types.Type) types.Value {
	switch t {
	case types.Char:
		return types.Text(choose(n == 0, "", string(rune(n))))
	case types.Float4:
		return types.Float(float64(n))
	case types.Varchar:
		return types.Text(strconv.FormatInt(n, 10))
	}
	return types.Int(n)
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// valueIf returns x if the condition holds, and otherwise NULL.
func valueIf(condition bool, x any) any { return choose(condition, x, nil) }

// nonEmpty returns text, or NULL if it is empty.
func nonEmpty(text string) any { return valueIf(text != "", text) }
