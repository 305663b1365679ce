package typing

import (
	"fmt"
	"slices"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/effort"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
)

// Row makes a composite value of args, with the field names f1, f2 and so on.
func (t *Typer) Row(args []plan.Expr) plan.Expr {
	row := &plan.Special{Kind: plan.Row, Args: args, Typ: types.Record}
	for i, arg := range args {
		args[i], row.Names = t.ResolveUnknown(arg), append(row.Names, fmt.Sprint("f", i+1))
	}
	return row
}

// CastToRow makes NULL or a row constructor a composite that has the columns of table.
func (t *Typer) CastToRow(e plan.Expr, table *catalog.Relation, location int32) plan.Expr {
	given, isRow := e.(*plan.Special)
	isRow = isRow && given.Kind == plan.Row
	constant, isConstant := e.(*plan.Const)
	switch {
	case isRow && len(given.Args) != len(table.Columns):
		fail.At(location, sqlerr.CannotCoerce, "cannot cast type record to %s", table.Name)
	case !isRow && (!isConstant || !constant.Value.IsNull()):
		fail.Unsupported(location, "a cast to the row type %s of anything but NULL or a row constructor", table.Name)
	}
	row := &plan.Special{Kind: plan.Row, Typ: types.Record}
	for i, column := range table.Columns {
		field := NullOf(types.Unknown)
		if isRow {
			field = given.Args[i]
		}
		row.Names, row.Args = append(row.Names, column.Name), append(row.Args, t.Coerce(field, column.Type, column.Typmod, builtin.Explicit, location))
	}
	if isRow {
		return row
	}
	// The branch that is never taken tells what fields the NULL has.
	return &plan.Special{Kind: plan.Case, Typ: types.Record, Args: []plan.Expr{plan.Bool(false), row, NullOf(types.Record)}}
}

// FieldsOf returns the fields of a composite value, and fails if they are not known.
func FieldsOf(composite plan.Expr, location int32) []plan.Field {
	if composite.Type() != types.Record {
		fail.At(location, sqlerr.WrongObjectType, "type %s is not composite", composite.Type())
	}
	fields := plan.Fields(composite)
	if fields == nil {
		fail.At(location, sqlerr.WrongObjectType, "record type has not been registered")
	}
	return fields
}

// FieldNamed selects one field of a composite value.
func FieldNamed(composite plan.Expr, name string, location int32) plan.Expr {
	fields := FieldsOf(composite, location)
	index := slices.IndexFunc(fields, func(field plan.Field) bool { return field.Name == name })
	if index < 0 {
		fail.At(location, sqlerr.UndefinedColumn, `could not identify column "%s" in record data type`, name)
	}
	if row, ok := composite.(*plan.Special); ok && row.Kind == plan.Row {
		return row.Args[index]
	}
	return &plan.Special{Kind: plan.FieldOf, Args: []plan.Expr{composite}, Index: index, Typ: fields[index].Typ}
}

// CheckRowLengths fails unless two rows that are compared have as many fields.
func CheckRowLengths(left, right []plan.Expr, location int32) {
	if len(left) != len(right) {
		fail.At(location, sqlerr.SyntaxError, "unequal number of entries in row expressions")
	}
}

// CompareRows compares two rows field by field.
func (t *Typer) CompareRows(name string, left, right []plan.Expr, location int32) plan.Expr {
	CheckRowLengths(left, right, location)
	switch {
	case len(left) == 0:
		fail.At(location, sqlerr.FeatureNotSupported, "cannot compare rows of zero length")
	case len(left) == 1:
		return t.Comparison(name, left[0], right[0], location)
	case name == "=" || name == "<>":
		tests := make([]plan.Expr, len(left))
		for i := range tests {
			tests[i] = t.Comparison(name, left[i], right[i], location)
		}
		if name == "=" {
			return plan.Predicate(plan.And, tests...)
		}
		return plan.Predicate(plan.Or, tests...)
	case !slices.Contains([]string{"<", "<=", ">", ">="}, name):
		fail.At(location, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", name)
	}
	effort.CheckChain(len(left), "fields in a row comparison")
	// The first pair that is not equal decides, also when it is unknown.
	return EvaluatedOnce(left[0], IsSmall, func(first plan.Expr) plan.Expr {
		return EvaluatedOnce(right[0], IsSmall, func(second plan.Expr) plan.Expr {
			return &plan.Special{Kind: plan.Case, Typ: types.Boolean, Args: []plan.Expr{
				t.Comparison("=", first, second, location), t.CompareRows(name, left[1:], right[1:], location),
				t.Comparison(name[:1], first, second, location),
			}}
		})
	})
}
