package rewrite

import (
	"bytes"
	"slices"
	"strings"

	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// implies reports whether a condition, which may be nil, surely holds for every row that passes some conjuncts.
func implies(conjuncts []plan.Expr, condition plan.Expr) bool {
	for _, wanted := range plan.Conjuncts(condition) {
		isImplied := slices.ContainsFunc(conjuncts, func(known plan.Expr) bool { return impliesOne(known, wanted) }) ||
			slices.ContainsFunc(operandsOf(wanted, plan.Or), func(arm plan.Expr) bool { return implies(conjuncts, arm) })
		if !isImplied {
			return false
		}
	}
	return true
}

func impliesOne(known, wanted plan.Expr) bool {
	if plan.Equal(known, wanted) {
		return true
	}
	if operands := operandsOf(wanted, plan.IsNotNull); operands != nil {
		column, ok := operands[0].(*plan.Column)
		// Of a row, IS NOT NULL asks about every field.
		return ok && column.Typ != types.Record && rejectsNulls(known, plan.ColumnSet{column: true})
	}
	columns := plan.Free(wanted)
	given, asked := findRestrictions(columns, []plan.Expr{known}), findRestrictions(columns, []plan.Expr{wanted})
	return len(given) == 1 && len(asked) == 1 && plan.Equal(given[0].subject, asked[0].subject) && given[0].liesWithin(asked[0])
}

// constants returns the values that a restriction names, and their type, or no type unless they are known and not NULL.
func (r restriction) constants() ([]types.Value, *types.Type) {
	constant, ok := r.value.(*plan.Const)
	switch {
	case !ok || constant.Value.IsNull() || r.operator == like || r.operator == startsWith:
		return nil, nil
	case r.operator != anyOf:
		return []types.Value{constant.Value}, constant.Typ
	case slices.ContainsFunc(constant.Value.Array().Values, types.Value.IsNull):
		return nil, nil
	}
	return constant.Value.Array().Values, constant.Typ.Elem
}

// liesWithin reports whether every value that meets r meets another restriction of the same subject.
func (r restriction) liesWithin(other restriction) bool {
	values, typ := r.constants()
	limits, otherType := other.constants()
	if typ == nil || otherType == nil {
		return false
	}
	meets := func(value types.Value) bool {
		key := typ.AppendKey(nil, value)
		return slices.ContainsFunc(limits, func(limit types.Value) bool {
			order := bytes.Compare(key, otherType.AppendKey(nil, limit))
			// A bound that r itself leaves out may be the other's.
			isEqual := order == 0 && (strings.Contains(other.operator, "=") || r.operator == other.operator)
			return isEqual || order < 0 && other.operator[0] == '<' || order > 0 && other.operator[0] == '>'
		})
	}
	if r.operator[0] != '=' && r.operator[0] != other.operator[0] {
		return false
	}
	return !slices.ContainsFunc(values, func(value types.Value) bool { return !meets(value) })
}

// mayImply reports whether a restriction with a parameter is about a column of a condition.
func mayImply(restrictions []restriction, condition plan.Expr) bool {
	columns := plan.Free(condition)
	return slices.ContainsFunc(restrictions, func(r restriction) bool { return hasParameter(r.value) && reads(r.subject, columns) })
}
