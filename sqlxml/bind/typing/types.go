package typing

import (
	"math"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// TypeName returns the type and the modifier that a name means.
func TypeName(parsed *pg.TypeName) (*types.Type, int32) {
	typ, typmod, err := syntax.ResolveType(parsed)
	fail.OnError(parsed.Location, err)
	return typ, typmod
}

// ArrayOf returns the type of an array of values of typ, which may be arrays themselves.
func ArrayOf(typ *types.Type, location int32) *types.Type {
	if typ.Array != nil {
		return typ.Array
	}
	if !typ.IsArray() {
		fail.At(location, sqlerr.UndefinedObject, "could not find array type for data type %s", typ)
	}
	return typ
}

// RequireEquality fails unless the values of a type can be grouped.
func RequireEquality(typ *types.Type, location int32) {
	if !typ.Orderable() {
		fail.At(location, sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", typ)
	}
}

// TypesOf returns the type of each expression.
func TypesOf(exprs []plan.Expr) []*types.Type {
	list := make([]*types.Type, len(exprs))
	for i, e := range exprs {
		list[i] = e.Type()
	}
	return list
}

// ReadingTypmod keeps only an interval's modifier, which affects how text is read. The others are applied by a cast.
func ReadingTypmod(typ *types.Type, typmod int32) int32 {
	if typ == types.Interval {
		return typmod
	}
	return plan.NoTypmod
}

// ElementOf returns an array's element type, and any other type as it is.
func ElementOf(typ *types.Type) *types.Type {
	if typ.IsArray() {
		return typ.Elem
	}
	return typ
}

// IsTime reports whether what a type's text means may depend on the clock, DateStyle or TimeZone.
func IsTime(typ *types.Type) bool { return ElementOf(typ).Category == types.DateTimeCategory }

// NullOf returns the NULL of a type.
func NullOf(typ *types.Type) plan.Expr { return plan.NewConst(typ, types.Null) }

// Integer returns a constant of the smaller of integer and bigint that holds n.
func Integer(n int64) plan.Expr {
	if n < math.MinInt32 || n > math.MaxInt32 {
		return plan.NewConst(types.Int8, types.Int(n))
	}
	return plan.NewConst(types.Int4, types.Int(n))
}
