// Package compare has the six comparison operators for every type, and the tests of NULLs and types.
// It imports only other leaves, and keeps all its state in the builtin.Call.
package compare

import (
	"fmt"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Outcomes says, for each comparison, whether it holds for less, equal and greater.
var Outcomes = map[string][3]bool{
	"=": {false, true, false}, "<>": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false},
	">": {false, false, true}, ">=": {false, true, true},
}

// Holds returns the answer of a comparison from Outcomes, for operands in some order.
func Holds(outcome [3]bool, order int) value {
	return types.Bool(outcome[min(max(order, -1), 1)+1])
}

// ByArgumentType returns a comparison as it is for operands of a collated type.
func ByArgumentType(operator *builtin.Function) *builtin.Function {
	collated, outcome := *operator, Outcomes[operator.Name]
	collated.Scalar = func(c *builtin.Call, args []value) (value, error) {
		if c.ArgTypes[0].Uncollated() == types.Record {
			if err := args[0].Record().CheckComparable(args[1].Record()); err != nil {
				return types.Null, err
			}
		}
		return Holds(outcome, c.ArgTypes[0].Compare(args[0], args[1])), nil
	}
	return &collated
}

// value is short, for the tables.
type value = types.Value

// Functions returns the family, in the order of its OIDs.
func Functions() []builtin.Function {
	family, ofArrays := builtin.Family{}, builtin.Family{}
	for name, outcome := range Outcomes {
		add := func(left, right *types.Type, code builtin.ScalarFunc) {
			family[fmt.Sprintf("%s(%s, %s) bool", name, left.Name, right.Name)] = code
		}
		byType := func(t *types.Type) builtin.ScalarFunc {
			return func(_ *builtin.Call, args []value) (value, error) {
				return Holds(outcome, t.Compare(args[0], args[1])), nil
			}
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
		for _, left := range builtin.IntegerTypes {
			for _, right := range builtin.IntegerTypes {
				add(left, right, integerComparisons[name])
			}
		}
		for _, left := range builtin.FloatTypes {
			for _, right := range builtin.FloatTypes {
				add(left, right, byType(types.Float8))
			}
		}
		if name == "=" || name == "<>" {
			add(types.XID, types.XID, integerComparisons[name])
			add(types.XID, types.Int4, integerComparisons[name])
			add(types.ACLItem, types.ACLItem, textComparisons[name])
		}
		add(types.Record, types.Record, func(_ *builtin.Call, args []value) (value, error) {
			if err := args[0].Record().CheckComparable(args[1].Record()); err != nil {
				return types.Null, err
			}
			return Holds(outcome, types.Record.Compare(args[0], args[1])), nil
		})
		ofArrays[name+"(anyarray, anyarray) bool"] = func(c *builtin.Call, args []value) (value, error) {
			return Holds(outcome, c.ArgTypes[0].Compare(args[0], args[1])), nil
		}
	}
	family["num_nulls(variadic any) int4 nulls"] = func(_ *builtin.Call, args []value) (value, error) {
		return builtin.IntValue(builtin.CountNulls(args)), nil
	}
	family["num_nonnulls(variadic any) int4 nulls"] = func(_ *builtin.Call, args []value) (value, error) {
		return builtin.IntValue(len(args) - builtin.CountNulls(args)), nil
	}
	family["pg_typeof(any) regtype stable nulls"] = func(c *builtin.Call, _ []value) (value, error) {
		return types.Int(int64(c.ArgTypes[0].OID)), nil
	}
	return append(builtin.Scalars(family), builtin.ComparingElements(builtin.Scalars(ofArrays)...)...)
}

// The commonest comparisons are spelled out, to save a call for each row.
var integerComparisons = map[string]builtin.ScalarFunc{
	"=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() == args[1].Int()), nil
	},
	"<>": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() != args[1].Int()), nil
	},
	"<": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() < args[1].Int()), nil
	},
	"<=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() <= args[1].Int()), nil
	},
	">": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() > args[1].Int()), nil
	},
	">=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Int() >= args[1].Int()), nil
	},
}

var textComparisons = map[string]builtin.ScalarFunc{
	"=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() == args[1].Text()), nil
	},
	"<>": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() != args[1].Text()), nil
	},
	"<": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() < args[1].Text()), nil
	},
	"<=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() <= args[1].Text()), nil
	},
	">": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() > args[1].Text()), nil
	},
	">=": func(_ *builtin.Call, args []value) (value, error) {
		return types.Bool(args[0].Text() >= args[1].Text()), nil
	},
}
