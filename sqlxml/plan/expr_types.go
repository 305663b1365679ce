package plan

import "xpg/internal/types"

// NewColumn makes a column that can hold the values of e.
func NewColumn(name string, e Expr) *Column {
	return &Column{Name: name, Typ: e.Type(), Typmod: Typmod(e), Fields: Fields(e), Collation: CollationOf(e)}
}

// Typmod returns the type modifier that every value of e is known to fit.
func Typmod(e Expr) int32 {
	switch e := e.(type) {
	case *Column:
		return e.Typmod
	case *Const:
		return e.Typmod
	case *Cast:
		return e.Typmod
	case *Collate:
		return Typmod(e.Arg)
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

// Fields describes the composites that e yields, alone or in an array; nil if that is not known.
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
				fields[i] = Field{e.Names[i], arg.Type(), Typmod(arg), Fields(arg), CollationOf(arg).Collation}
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
