package plan

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/types"
)

// Collate is a COLLATE clause. It exists only while a statement is bound: what depends on it then
// gets a function or a type that has the collation, and WithoutCollate takes it out.
type Collate struct {
	Arg       Expr
	Collation *collation.Collation
}

func (e *Collate) Type() *types.Type { return e.Arg.Type() }

func (e *Collate) Operands() []Expr { return []Expr{e.Arg} }

func (e *Collate) WithOperands(args []Expr) Expr { return &Collate{args[0], e.Collation} }

// WithoutCollate is a function for Replace.
func WithoutCollate(e Expr) Expr {
	if clause, ok := e.(*Collate); ok {
		return Replace(clause.Arg, WithoutCollate)
	}
	return nil
}

// Derivation is an expression's collation, with how it came by it. The zero one is the type's default.
type Derivation struct {
	Collation *collation.Collation
	// Explicit is set if it comes from a COLLATE clause of the same query.
	Explicit bool
	// Rival is another collation with as good a claim, which leaves the expression without one.
	Rival *collation.Collation
}

// With combines the derivations of two inputs, by the rules of PostgreSQL's manual.
func (d Derivation) With(other Derivation) Derivation {
	switch {
	case d.Explicit != other.Explicit:
		if other.Explicit {
			return other
		}
	case d.Rival != nil || other.Collation == nil:
	case d.Collation == nil || other.Rival != nil:
		return other
	case d.Collation == other.Collation:
	case !d.Explicit && d.Collation == collation.Default:
		return other
	case d.Explicit || other.Collation != collation.Default:
		d.Rival = other.Collation
	}
	return d
}

// CollationOf derives an expression's collation. It is nil only for a type that has none.
func CollationOf(e Expr) (d Derivation) {
	if clause, ok := e.(*Collate); ok {
		return Derivation{Collation: clause.Collation, Explicit: true}
	}
	if !e.Type().Collatable() {
		return d
	}
	switch e := e.(type) {
	case *Column:
		d = e.Collation
	case *Let:
		d = CollationOf(e.Body)
	default:
		d = CommonCollation(e.Operands()...)
	}
	if field, ok := e.(*Special); ok && field.Kind == FieldOf {
		if fields := Fields(field.Args[0]); fields != nil {
			d.Collation = fields[field.Index].Collation
		}
	}
	if d.Collation == nil {
		d.Collation = e.Type().DefaultCollation()
	}
	return d
}

// CommonCollation derives the collation of a function's inputs.
func CommonCollation(inputs ...Expr) (d Derivation) {
	for _, input := range inputs {
		d = d.With(CollationOf(input))
	}
	return d
}

// retype gives a value another type that has the same values.
var retype = &builtin.Function{Name: "collate", Scalar: builtin.Identity}

// AsType gives e its own type's collated one, or the reverse.
func AsType(e Expr, typ *types.Type) Expr {
	if typ == e.Type() {
		return e
	}
	return &Call{Func: retype, Args: []Expr{e}, Typ: typ}
}

// Unordered reverses AsType, and returns any other expression as it is.
func Unordered(e Expr) Expr {
	if call, ok := e.(*Call); ok && call.Func == retype {
		return call.Args[0]
	}
	return e
}

// OrderedRecord returns the type that orders composites by their fields' collations, which is Record if none is linguistic.
func OrderedRecord(fields []Field) *types.Type {
	ordered := make([]*types.Type, len(fields))
	for i, field := range fields {
		ordered[i] = field.Typ.InOrderOf(field.Collation)
		if field.Typ == types.Record {
			ordered[i] = OrderedRecord(field.Fields)
		}
	}
	if !slices.ContainsFunc(ordered, func(t *types.Type) bool { return t != t.Uncollated() }) {
		return types.Record
	}
	return types.RecordInOrderOf(ordered)
}
