package plan

import (
	"xpg/internal/builtin"
	"xpg/internal/types"
)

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

// MostKeys is how many probes of an index may stand in for a scan.
const MostKeys = 256

// KeyList is an array that a NoteKeys fills in. It is NULL until then, and for good if the
// keys are more than MostKeys, so only a hint may read it. Index counts a query's lists from 0.
type KeyList struct {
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
	IsNull    // of a composite: whether every field is null
	IsNotNull // of a composite: whether no field is null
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
	FieldOf     // a composite, of which field Index is taken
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

func (e *Const) Type() *types.Type { return e.Typ }

func (e *Param) Type() *types.Type { return e.Typ }

func (e *KeyList) Type() *types.Type { return e.Typ }

func (e *Call) Type() *types.Type { return e.Typ }

func (e *Cast) Type() *types.Type { return e.Typ }

func (e *Special) Type() *types.Type { return e.Typ }

func (e *Let) Type() *types.Type { return e.Body.Type() }

func (e *Subquery) Type() *types.Type { return e.Typ }

func (e *Const) Operands() []Expr { return nil }

func (e *Param) Operands() []Expr { return nil }

func (e *KeyList) Operands() []Expr { return nil }

func (e *Call) Operands() []Expr { return e.Args }

func (e *Cast) Operands() []Expr { return []Expr{e.Arg} }

func (e *Special) Operands() []Expr { return e.Args }

func (e *Let) Operands() []Expr { return []Expr{e.Value, e.Body} }

func (e *Subquery) Operands() []Expr { return []Expr{e.Value} }

func (e *Const) WithOperands([]Expr) Expr { return e }

func (e *Param) WithOperands([]Expr) Expr { return e }

func (e *KeyList) WithOperands([]Expr) Expr { return e }

func (e *Call) WithOperands(args []Expr) Expr { c := *e; c.Args = args; return &c }

func (e *Cast) WithOperands(args []Expr) Expr { c := *e; c.Arg = args[0]; return &c }

func (e *Special) WithOperands(args []Expr) Expr { c := *e; c.Args = args; return &c }

func (e *Let) WithOperands(args []Expr) Expr { return &Let{e.Column, args[0], args[1]} }

func (e *Subquery) WithOperands(args []Expr) Expr { c := *e; c.Value = args[0]; return &c }
