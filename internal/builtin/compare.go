package builtin

import (
	"fmt"

	"xpg/internal/types"
)

// outcomes says, for each comparison, whether it holds for less, equal and greater.
var outcomes = map[string][3]bool{
	"=": {false, true, false}, "<>": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false},
	">": {false, false, true}, ">=": {false, true, true},
}

func holds(outcome [3]bool, order int) value { return types.Bool(outcome[min(max(order, -1), 1)+1]) }

var (
	integerTypes = []*types.Type{types.Int2, types.Int4, types.Int8}
	floatTypes   = []*types.Type{types.Float4, types.Float8}
)

func comparisons() []Function {
	family, ofArrays := table{}, table{}
	for name, outcome := range outcomes {
		add := func(left, right *types.Type, code ScalarFunc) {
			family[fmt.Sprintf("%s(%s, %s) bool", name, left.Name, right.Name)] = code
		}
		byType := func(t *types.Type) ScalarFunc {
			return func(_ *Call, args []value) (value, error) { return holds(outcome, t.Compare(args[0], args[1])), nil }
		}
		for _, t := range []*types.Type{
			types.Numeric, types.Bpchar, types.Interval, types.JSONB, types.OIDVector, types.Inet,
		} {
			add(t, t, byType(t))
		}
		for _, t := range []*types.Type{types.TextType, types.Name, types.Char, types.Bytea, types.UUID} {
			add(t, t, textComparisons[name])
		}
		for _, t := range []*types.Type{
			types.Boolean, types.OID, types.TID, types.LSN, types.Date, types.Time, types.Timetz, types.Timestamp, types.Timestamptz,
		} {
			add(t, t, integerComparisons[name])
		}
		for _, left := range integerTypes {
			for _, right := range integerTypes {
				add(left, right, integerComparisons[name])
			}
		}
		for _, left := range floatTypes {
			for _, right := range floatTypes {
				add(left, right, byType(types.Float8))
			}
		}
		if name == "=" || name == "<>" {
			add(types.XID, types.XID, integerComparisons[name])
			add(types.XID, types.Int4, integerComparisons[name])
			add(types.ACLItem, types.ACLItem, textComparisons[name])
		}
		add(types.Record, types.Record, func(_ *Call, args []value) (value, error) {
			if err := args[0].Record().CheckComparable(args[1].Record()); err != nil {
				return types.Null, err
			}
			return holds(outcome, types.Record.Compare(args[0], args[1])), nil
		})
		ofArrays[name+"(anyarray, anyarray) bool"] = func(c *Call, args []value) (value, error) {
			return holds(outcome, c.ArgTypes[0].Compare(args[0], args[1])), nil
		}
	}
	family["num_nulls(variadic any) int4 nulls"] = func(_ *Call, args []value) (value, error) { return integer(countNulls(args)), nil }
	family["num_nonnulls(variadic any) int4 nulls"] = func(_ *Call, args []value) (value, error) {
		return integer(len(args) - countNulls(args)), nil
	}
	family["pg_typeof(any) regtype stable nulls"] = func(c *Call, _ []value) (value, error) {
		return types.Int(int64(c.ArgTypes[0].OID)), nil
	}
	return append(Scalars(family), comparing(Scalars(ofArrays)...)...)
}

func countNulls(values []value) (count int) {
	for _, v := range values {
		if v.IsNull() {
			count++
		}
	}
	return count
}

// The commonest comparisons are spelled out, to save a call for each row.
var integerComparisons = map[string]ScalarFunc{
	"=":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() == args[1].Int()), nil },
	"<>": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() != args[1].Int()), nil },
	"<":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() < args[1].Int()), nil },
	"<=": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() <= args[1].Int()), nil },
	">":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() > args[1].Int()), nil },
	">=": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Int() >= args[1].Int()), nil },
}

var textComparisons = map[string]ScalarFunc{
	"=":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() == args[1].Text()), nil },
	"<>": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() != args[1].Text()), nil },
	"<":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() < args[1].Text()), nil },
	"<=": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() <= args[1].Text()), nil },
	">":  func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() > args[1].Text()), nil },
	">=": func(_ *Call, args []value) (value, error) { return types.Bool(args[0].Text() >= args[1].Text()), nil },
}
