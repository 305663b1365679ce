package plan

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/collation"
	"xpg/internal/types"
)

// Expr is a typed scalar expression.
type Expr interface {
	Type() *types.Type
	// Operands lists the direct subexpressions; none is nil. Do not change the slice.
	Operands() []Expr
	// WithOperands returns a copy that has other operands.
	WithOperands([]Expr) Expr
}

// Node is a relational operator.
type Node interface {
	// Columns lists what the node makes available to its parent.
	Columns() []*Column
	// Inputs points at the node's children.
	Inputs() []*Node
	// Exprs points at the expressions that the node evaluates; none is nil.
	Exprs() []*Expr
}

// NoTypmod is the type modifier of a type without one.
const NoTypmod int32 = -1

// Column is a value that a node produces for each row, and also the expression that reads it.
type Column struct {
	// Relation and Name label the column in EXPLAIN and in errors.
	Relation, Name string
	Typ            *types.Type
	Typmod         int32
	Collation      Derivation
	// Fields describes the values of a composite column, where that is known.
	Fields []Field
	// TableOID and Attnum name the stored column that this one reads, if any.
	TableOID catalog.OID
	Attnum   int16
	// Source describes all the values that the column is drawn from, before any filter.
	Source Source
}

// Source is what is known of a column's values. Each number is 0 if it is not known.
type Source struct {
	Rows, Distinct float64
	// NullFraction is the part of the rows that have no value.
	NullFraction float64
	// Commonness is the chance that two of the values are equal. It is above 1/Distinct if a few values make up most of them.
	Commonness float64
}

// Field describes one field of a composite.
type Field struct {
	Name   string
	Typ    *types.Type
	Typmod int32
	Fields []Field
	// Collation is nil for the type's default.
	Collation *collation.Collation
}

func (e *Column) Type() *types.Type { return e.Typ }

func (e *Column) Operands() []Expr { return nil }

func (e *Column) WithOperands([]Expr) Expr { return e }

// appendColumns returns columns and those of more that are set, leaving columns as it is.
func appendColumns(columns []*Column, more ...*Column) []*Column {
	columns = slices.Clip(columns)
	for _, column := range more {
		if column != nil {
			columns = append(columns, column)
		}
	}
	return columns
}

// appendExprs appends those of more that point at an expression.
func appendExprs(exprs []*Expr, more ...*Expr) []*Expr {
	for _, e := range more {
		if *e != nil {
			exprs = append(exprs, e)
		}
	}
	return exprs
}

func appendList(exprs []*Expr, list []Expr) []*Expr {
	for i := range list {
		exprs = appendExprs(exprs, &list[i])
	}
	return exprs
}
