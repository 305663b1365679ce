package builtin

import (
	"math"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

// The integer and the floating-point types, from narrow to wide.
var (
	IntegerTypes = []*types.Type{types.Int2, types.Int4, types.Int8}
	FloatTypes   = []*types.Type{types.Float4, types.Float8}
)

// NumberTypes is in the order in which implicit casts go.
var NumberTypes = []*types.Type{types.Int2, types.Int4, types.Int8, types.Numeric, types.Float4, types.Float8}

// IsInteger reports whether t is among IntegerTypes.
func IsInteger(t *types.Type) bool { return t == types.Int2 || t == types.Int4 || t == types.Int8 }

// WrapInteger keeps the bits of n that an integer type has.
func WrapInteger(t *types.Type, n int64) int64 {
	unused := uint(64-8*t.Size) & 63
	return n << unused >> unused
}

// FitInteger makes a value of an integer type; exact is false if n has overflowed already.
func FitInteger(t *types.Type, n int64, exact bool) (value, error) {
	if !exact || WrapInteger(t, n) != n {
		return types.Null, errOutOfRange(t)
	}
	return types.Int(n), nil
}

// MultiplyIntegers returns a product, which is not exact if it has overflowed.
func MultiplyIntegers(a, b int64) (product int64, exact bool) {
	product = a * b
	return product, int64(int32(a)) == a && int64(int32(b)) == b || a == 0 || product/a == b && (a != -1 || b != math.MinInt64)
}

// CheckOverflow refuses an infinity that the operands do not explain.
func CheckOverflow(f float64, mayBeInfinite bool) (value, error) {
	if !mayBeInfinite && math.IsInf(f, 0) {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	}
	return types.Float(f), nil
}

// CheckFloat refuses an infinity or a zero that the operands do not explain.
func CheckFloat(f float64, mayBeInfinite, mayBeZero bool) (value, error) {
	if !mayBeZero && f == 0 {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	}
	return CheckOverflow(f, mayBeInfinite)
}

// IsInf reports whether f is an infinity of either sign.
func IsInf(f float64) bool { return math.IsInf(f, 0) }

// NarrowFloat rounds to the precision of a floating-point type.
func NarrowFloat(t *types.Type, f float64) float64 {
	if t == types.Float4 {
		return float64(float32(f))
	}
	return f
}

// DecimalToInteger rounds a numeric to an integer type.
func DecimalToInteger(n decimal.Number, to *types.Type) (value, error) {
	if n.IsNaN() {
		return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert NaN to %s", to)
	} else if !n.IsFinite() {
		return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert infinity to %s", to)
	}
	whole, fits := n.Int64()
	return FitInteger(to, whole, fits)
}

// NumericResult makes a value of a computed numeric, if it is within the limits of the type.
func NumericResult(n decimal.Number, err error) (value, error) {
	if err == nil {
		err = n.Check()
	}
	return types.Decimal(n), err
}

// IntResult makes a value of a computed integer, date or time.
func IntResult(n int64, err error) (value, error) { return types.Int(n), err }

// IntervalResult makes a value of a computed interval.
func IntervalResult(i calendar.Interval, err error) (value, error) { return types.Span(i), err }

// NarrowInteger makes a value of an integer type, if n is within its range.
func NarrowInteger(t *types.Type, n int64) (value, error) {
	if WrapInteger(t, n) != n {
		return types.Null, errOutOfRange(t)
	}
	return types.Int(n), nil
}
