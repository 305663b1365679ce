package plan

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Equal reports whether two expressions are written alike. Either may be nil.
func Equal(a, b Expr) bool {
	if a == b {
		return true
	}
	if a == nil || b == nil || reflect.TypeOf(a) != reflect.TypeOf(b) || a.Type() != b.Type() {
		return false
	}
	switch a := a.(type) {
	case *Column:
		return false
	case *Const:
		return a.Typmod == b.(*Const).Typmod && sameValue(a.Typ, a.Value, b.(*Const).Value)
	case *Let:
		b := b.(*Let)
		if HasSubquery(b.Body) {
			return false
		}
		return Equal(a.Value, b.Value) && Equal(a.Body, Substitute(b.Body, map[*Column]Expr{b.Column: a.Column}))
	case *Subquery:
		b := b.(*Subquery)
		return a.Digest != nil && b.Digest != nil && a.Digest() != "" && a.Digest() == b.Digest() && maps.Equal(Free(a), Free(b))
	case *Call:
		if b := b.(*Call); !SameFunction(a.Func, b.Func) || a.Notation != b.Notation {
			return false
		}
	case *Special:
		b := b.(*Special)
		if a.Kind != b.Kind || a.Operator != b.Operator || a.Index != b.Index || !slices.Equal(a.Names, b.Names) {
			return false
		}
		if a.Func != nil && a.Func.Collation != b.Func.Collation {
			return false
		}
	default:
		blank := make([]Expr, len(a.Operands()))
		if len(blank) != len(b.Operands()) || !reflect.DeepEqual(a.WithOperands(blank), b.WithOperands(blank)) {
			return false
		}
	}
	return slices.EqualFunc(a.Operands(), b.Operands(), Equal)
}

// SameFunction reports whether two calls are of one function.
// Resolution may wrap a function anew for each call, so addresses do not tell.
func SameFunction(a, b *builtin.Function) bool {
	return a == b || a.OID == b.OID && a.Name == b.Name && a.Collation == b.Collation
}

func sameValue(typ *types.Type, a, b types.Value) bool {
	first, firstErr := typ.AppendStored(nil, a)
	second, secondErr := typ.AppendStored(nil, b)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
