package plan

import (
	"xpg/catalog"
	"xpg/internal/builtin"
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

// NoTypmod is the type modifier of a type without one.
const NoTypmod int32 = -1

// Column is a value that a node produces for each row, and also the expression that reads it.
type Column struct {
	// Relation and Name label the column in EXPLAIN and in errors.
	Relation, Name string
	Typ            *types.Type
	Typmod         int32
	// Fields describes the values of a record column, where that is known.
	Fields []Field
	// TableOID and Attnum name the stored column that this one reads, if any.
	TableOID catalog.OID
	Attnum   int16
}

// Field describes one field of a record.
type Field struct {
	Name   string
	Typ    *types.Type
	Typmod int32
	Fields []Field
}

// NewColumn makes a column that can hold the values of e.
func NewColumn(name string, e Expr) *Column {
	return &Column{Name: name, Typ: e.Type(), Typmod: Typmod(e), Fields: Fields(e)}
}

// Const is a value known when the statement is planned.
type Const struct {
	Typ    *types.Type
	Typmod int32
	Value  types.Value
}

// NewConst makes a constant without a type modifier.
func NewConst(typ *types.Type, value types.Value) *Const {
	return &Const{Typ: typ, Typmod: NoTypmod, Value: value}
}

// Param is a value given when the statement is run; Index counts from 0.
type Param struct {
	Index int
	Typ   *types.Type
}

// Call applies a scalar function or an operator.
type Call struct {
	Func *builtin.Function
	// Operator is the symbol, such as "=", if the call was written as one.
	Operator string
	Args     []Expr
	Typ      *types.Type
	// Notation tells apart calls that pass equal arguments differently: by name, or as VARIADIC.
	Notation string
}

// Cast converts Arg to Typ, and then fits it to Typmod.
type Cast struct {
	Arg    Expr
	Typ    *types.Type
	Typmod int32
	// Explicit casts cut a string that is too long; the others refuse it.
	Explicit bool
}

// SpecialKind tells the forms of Special apart.
type SpecialKind uint8

// The comments give the meaning of Args.
const (
	And SpecialKind = iota
	Or
	Not
	IsNull    // of a record: whether every field is null
	IsNotNull // of a record: whether no field is null
	IsTrue
	IsFalse
	Case // condition, result, condition, result, ..., default
	Coalesce
	Greatest
	Least
	NullIf      // two operands, compared by Func
	NotDistinct // two operands, compared by Func
	AnyOf       // a value and an array, compared by Func
	AllOf       // a value and an array, compared by Func
	Array       // elements, or the arrays of one dimension less
	Row         // fields, named by Names
	FieldOf     // a record, of which field Index is taken
	Subscript   // an array and a subscript for each dimension
	Slice       // an array and a lower and an upper bound for each dimension
	SetElement  // an array, the new element, and a subscript for each dimension
)

// Special is an expression that SQL has syntax for and that is no strict function.
type Special struct {
	Kind SpecialKind
	Args []Expr
	Typ  *types.Type

	Func     *builtin.Function
	Operator string
	Names    []string
	Index    int
}

// Let evaluates Value once, and then Body, which reads it as Column.
type Let struct {
	Column      *Column
	Value, Body Expr
}

// SubqueryKind says what a Subquery makes of its rows.
type SubqueryKind uint8

// The kinds of subquery.
const (
	ScalarSubquery SubqueryKind = iota // Value for the only row, or NULL
	ArraySubquery                      // Value for each row
	ExistsSubquery                     // whether there is a row
	AnySubquery                        // the OR of Value over the rows
)

// Subquery runs a query inside an expression.
type Subquery struct {
	Kind SubqueryKind
	Root Node
	// Value is evaluated for the rows of Root.
	Value Expr
	Typ   *types.Type
	// Digest, if set, gives a hash of the subquery's syntax, by which GROUP BY recognises it.
	Digest func() string
}

func (e *Column) Type() *types.Type   { return e.Typ }
func (e *Const) Type() *types.Type    { return e.Typ }
func (e *Param) Type() *types.Type    { return e.Typ }
func (e *Call) Type() *types.Type     { return e.Typ }
func (e *Cast) Type() *types.Type     { return e.Typ }
func (e *Special) Type() *types.Type  { return e.Typ }
func (e *Let) Type() *types.Type      { return e.Body.Type() }
func (e *Subquery) Type() *types.Type { return e.Typ }

func (e *Column) Operands() []Expr   { return nil }
func (e *Const) Operands() []Expr    { return nil }
func (e *Param) Operands() []Expr    { return nil }
func (e *Call) Operands() []Expr     { return e.Args }
func (e *Cast) Operands() []Expr     { return []Expr{e.Arg} }
func (e *Special) Operands() []Expr  { return e.Args }
func (e *Let) Operands() []Expr      { return []Expr{e.Value, e.Body} }
func (e *Subquery) Operands() []Expr { return []Expr{e.Value} }

func (e *Column) WithOperands([]Expr) Expr        { return e }
func (e *Const) WithOperands([]Expr) Expr         { return e }
func (e *Param) WithOperands([]Expr) Expr         { return e }
func (e *Call) WithOperands(args []Expr) Expr     { c := *e; c.Args = args; return &c }
func (e *Cast) WithOperands(args []Expr) Expr     { c := *e; c.Arg = args[0]; return &c }
func (e *Special) WithOperands(args []Expr) Expr  { c := *e; c.Args = args; return &c }
func (e *Let) WithOperands(args []Expr) Expr      { return &Let{e.Column, args[0], args[1]} }
func (e *Subquery) WithOperands(args []Expr) Expr { c := *e; c.Value = args[0]; return &c }

// Typmod returns the type modifier that every value of e is known to fit.
func Typmod(e Expr) int32 {
	switch e := e.(type) {
	case *Column:
		return e.Typmod
	case *Const:
		return e.Typmod
	case *Cast:
		return e.Typmod
	case *Let:
		return Typmod(e.Body)
	case *Subquery:
		if e.Kind == ScalarSubquery || e.Kind == ArraySubquery {
			return Typmod(e.Value)
		}
	case *Special:
		switch e.Kind {
		case NullIf, Subscript, Slice:
			return Typmod(e.Args[0])
		case Coalesce, Greatest, Least, Array:
			return CommonTypmod(e.Args)
		case Case:
			results := []Expr{e.Args[len(e.Args)-1]}
			for i := 1; i < len(e.Args); i += 2 {
				results = append(results, e.Args[i])
			}
			return CommonTypmod(results)
		}
	}
	return NoTypmod
}

// CommonTypmod returns the type modifier that all of exprs share, if they do.
func CommonTypmod(exprs []Expr) int32 {
	if len(exprs) == 0 {
		return NoTypmod
	}
	typmod := Typmod(exprs[0])
	for _, e := range exprs[1:] {
		if Typmod(e) != typmod {
			return NoTypmod
		}
	}
	return typmod
}

// Fields describes the records that e yields, alone or in an array; nil if that is not known.
func Fields(e Expr) []Field {
	if typ := e.Type(); typ != types.Record && typ.Elem != types.Record {
		return nil
	}
	switch e := e.(type) {
	case *Column:
		return e.Fields
	case *Call:
		if shape := e.Func.Columns; shape != nil && len(shape.Names) > 1 {
			fields := make([]Field, len(shape.Names))
			for i, name := range shape.Names {
				fields[i] = Field{Name: name, Typ: shape.Types[i], Typmod: NoTypmod}
			}
			return fields
		}
	case *Special:
		switch e.Kind {
		case Row:
			fields := make([]Field, len(e.Args))
			for i, arg := range e.Args {
				fields[i] = Field{e.Names[i], arg.Type(), Typmod(arg), Fields(arg)}
			}
			return fields
		case FieldOf:
			if outer := Fields(e.Args[0]); outer != nil {
				return outer[e.Index].Fields
			}
			return nil
		}
	}
	for _, operand := range e.Operands() {
		if fields := Fields(operand); fields != nil {
			return fields
		}
	}
	return nil
}

// Bool makes a boolean constant.
func Bool(b bool) *Const { return NewConst(types.Boolean, types.Bool(b)) }

// Predicate makes a boolean Special that needs no function.
func Predicate(kind SpecialKind, args ...Expr) Expr {
	if (kind == And || kind == Or) && len(args) <= 1 {
		if len(args) == 0 {
			return Bool(kind == And)
		}
		return args[0]
	}
	return &Special{Kind: kind, Args: args, Typ: types.Boolean}
}

// Conjuncts splits e at its ANDs, and drops those that are the constant true.
func Conjuncts(e Expr) []Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *Const:
		if e.Value.Bool() {
			return nil
		}
	case *Special:
		if e.Kind == And {
			var all []Expr
			for _, arg := range e.Args {
				all = append(all, Conjuncts(arg)...)
			}
			return all
		}
	}
	return []Expr{e}
}
