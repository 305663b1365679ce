package decimal

import (
	"math"
	"math/big"
	"math/bits"
)

// An inexact result has at least minSignificant digits, and at most maxDisplayScale after the point.
const (
	minSignificant  = 16
	maxDisplayScale = 1000
)

// Rounding says where a dropped digit sends a number.
type Rounding uint8

// The roundings of round, trunc, ceil and floor.
const (
	HalfAway Rounding = iota
	TowardZero
	Up
	Down
)

// Add returns n + m at the greater scale.
func (n Number) Add(m Number) Number {
	if n.kind != finite || m.kind != finite {
		return fromSpecial(n.outline() + m.outline())
	}
	scale := int(max(n.scale, m.scale))
	if a, b, ok := alignNarrow(n, m); ok {
		if sum := a + b; (sum > a) == (b > 0) {
			return New(sum, scale)
		}
	}
	return FromBig(new(big.Int).Add(n.coefficientAt(scale), m.coefficientAt(scale)), scale)
}

// Sub returns n - m at the greater scale.
func (n Number) Sub(m Number) Number { return n.Add(m.Neg()) }

// Mul returns n * m at the sum of their scales.
func (n Number) Mul(m Number) Number {
	if n.kind != finite || m.kind != finite {
		return fromSpecial(n.outline() * m.outline())
	}
	scale := int(n.scale + m.scale)
	if n.wide == nil && m.wide == nil && scale <= MaxScale {
		if product, ok := multiplyNarrow(n.coef, m.coef); ok {
			return New(product, scale)
		}
	}
	return FromBig(new(big.Int).Mul(n.Coefficient(), m.Coefficient()), scale).Round(min(scale, MaxScale), HalfAway)
}

// outline is as much of n as decides an operation with NaN or an infinity, on which
// numeric and floating point agree.
func (n Number) outline() float64 {
	switch n.kind {
	case notANumber:
		return math.NaN()
	case finite:
		return float64(n.Sign())
	}
	return math.Inf(int(n.kind))
}

func fromSpecial(f float64) Number {
	switch {
	case math.IsNaN(f):
		return NaN
	case math.IsInf(f, 0):
		return Number{kind: kind(math.Copysign(1, f))}
	}
	return FromInt(int64(f))
}

// Div returns n / m at the scale that PostgreSQL chooses.
func (n Number) Div(m Number) (Number, error) { return n.DivAt(m, DivisionScale(n, m), HalfAway) }

// DivisionScale estimates the quotient's size from the leading groups of four
// digits, since that is how PostgreSQL holds a number, and so what decides the scale.
func DivisionScale(n, m Number) int {
	weightN, groupN := n.leadingGroup()
	weightM, groupM := m.leadingGroup()
	weight := weightN - weightM
	if groupN <= groupM {
		weight--
	}
	return min(max(minSignificant-weight*4, n.Scale(), m.Scale()), maxDisplayScale)
}

// leadingGroup returns n's first digit in base 10000, and that digit's exponent.
func (n Number) leadingGroup() (weight, group int) {
	if n.kind != finite || n.Sign() == 0 {
		return 0, 0
	}
	var buffer [24]byte
	digits := n.AppendDigits(buffer[:0])
	exponent := len(digits) - n.Scale() - 1
	for i := range exponent&3 + 1 {
		group *= 10
		if i < len(digits) {
			group += int(digits[i] - '0')
		}
	}
	return exponent >> 2, group
}

// DivAt returns n / m at a scale that is not negative.
func (n Number) DivAt(m Number, scale int, rounding Rounding) (Number, error) {
	switch {
	case m.Sign() == 0 && !n.IsNaN():
		return NaN, errDivisionByZero()
	case n.kind != finite || m.kind != finite:
		return fromSpecial(n.outline() / m.outline()), nil
	}
	shift := scale + m.Scale() - n.Scale()
	if n.wide == nil && m.wide == nil && shift >= 0 && shift < len(powers) {
		if quotient, ok := divideNarrow(n.coef, powers[shift], m.coef, rounding); ok {
			return New(quotient, scale), nil
		}
	}
	dividend, divisor := n.coefficientAt(n.Scale()+max(shift, 0)), m.coefficientAt(m.Scale()+max(-shift, 0))
	return FromBig(divideWide(dividend, divisor, rounding), scale), nil
}

// away reports whether an inexact quotient grows in magnitude.
func (r Rounding) away(negative, halfOrMore bool) bool {
	return r == HalfAway && halfOrMore || r == Up && !negative || r == Down && negative
}

// divideNarrow returns a * factor / b.
func divideNarrow(a, factor, b int64, rounding Rounding) (int64, bool) {
	divisor, negative := magnitude(b), (a < 0) != (b < 0)
	high, low := bits.Mul64(magnitude(a), uint64(factor))
	if high >= divisor {
		return 0, false
	}
	quotient, remainder := bits.Div64(high, low, divisor)
	if quotient >= math.MaxInt64 {
		return 0, false
	}
	if remainder != 0 && rounding.away(negative, remainder >= divisor-remainder) {
		quotient++
	}
	if negative {
		return -int64(quotient), true
	}
	return int64(quotient), true
}

func divideWide(a, b *big.Int, rounding Rounding) *big.Int {
	quotient, remainder := new(big.Int).QuoRem(a, b, new(big.Int))
	sign := a.Sign() * b.Sign()
	if remainder.Sign() != 0 && rounding.away(sign < 0, remainder.Lsh(remainder, 1).CmpAbs(b) >= 0) {
		quotient.Add(quotient, big.NewInt(int64(sign)))
	}
	return quotient
}

// Mod returns the remainder of n / m, with n's sign.
func (n Number) Mod(m Number) (Number, error) {
	switch {
	case m.Sign() == 0 && !n.IsNaN():
		return NaN, errDivisionByZero()
	case n.kind != finite || m.IsNaN():
		return NaN, nil
	case m.kind != finite:
		return n, nil
	}
	scale := max(n.Scale(), m.Scale())
	if a, b, ok := alignNarrow(n, m); ok {
		return New(a%b, scale), nil
	}
	return FromBig(new(big.Int).Rem(n.coefficientAt(scale), m.coefficientAt(scale)), scale), nil
}

// Round returns n with exactly scale digits after the point; a negative scale
// rounds to tens, hundreds and so on.
func (n Number) Round(scale int, rounding Rounding) Number {
	dropped := n.Scale() - scale
	switch {
	case n.kind != finite || dropped == 0:
		return n
	case dropped < 0:
		return n.Add(Number{scale: int32(scale)})
	case n.wide == nil && dropped < len(powers) && scale >= 0:
		if coef, ok := divideNarrow(n.coef, 1, powers[dropped], rounding); ok {
			return New(coef, scale)
		}
	}
	return FromBig(divideWide(n.Coefficient(), widePower(dropped), rounding), scale)
}

// Trim drops the zeros that end the fraction.
func (n Number) Trim() Number {
	if n.Sign() == 0 {
		return Number{}
	}
	var buffer [24]byte
	digits, scale := n.AppendDigits(buffer[:0]), n.Scale()
	for i := len(digits) - 1; scale > 0 && digits[i] == '0'; i-- {
		scale--
	}
	return n.Round(scale, TowardZero)
}

// Int64 rounds to an integer; ok is false when that does not fit.
func (n Number) Int64() (value int64, ok bool) {
	n = n.Round(0, HalfAway)
	if n.wide != nil {
		return n.wide.Int64(), n.wide.IsInt64()
	}
	return n.Narrow()
}
