package decimal

import (
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"xpg/internal/sqlerr"
)

// maxExpArgument is where PostgreSQL gives up on e^x.
const maxExpArgument = 6000

var one = FromInt(1)

// displayScale is the scale of an inexact result with about weight digits before the point.
func displayScale(weight int, operands ...Number) int {
	scale := max(minSignificant-weight, 0)
	for _, operand := range operands {
		scale = max(scale, operand.Scale())
	}
	return min(scale, maxDisplayScale)
}

// approximate applies one of apd's functions, to that many significant digits.
func approximate(function func(c *apd.Context, d, x *apd.Decimal) (apd.Condition, error), x Number, digits int) (Number, error) {
	var result apd.Decimal
	argument := apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(x.Coefficient()), -x.scale)
	if _, err := function(apd.BaseContext.WithPrecision(uint32(max(digits, 0)+guardDigits)), &result, argument); err != nil {
		return NaN, errOverflow()
	}
	coef := result.Coeff.MathBigInt()
	if result.Negative {
		coef.Neg(coef)
	}
	return FromBig(coef, -int(result.Exponent)), nil
}

// lnTo and expTo give at least that many significant digits.
func (n Number) lnTo(digits int) (Number, error) {
	if digits > shortDigits || max(n.Weight(), -n.Weight(), -n.Sub(one).Weight()) > shortLimit {
		return approximate((*apd.Context).Ln, n, digits)
	}
	return fromShort(shortLn(n), max(digits, 0)), nil
}

func (n Number) expTo(digits int) (Number, error) {
	if digits > shortDigits {
		return approximate((*apd.Context).Exp, n, digits)
	}
	return fromShort(shortExp(n.short()), max(digits, 0)), nil
}

// Sqrt returns the square root.
func (n Number) Sqrt() (Number, error) {
	if n.Sign() < 0 {
		return NaN, sqlerr.New(sqlerr.InvalidArgumentForPower, "cannot take square root of a negative number")
	}
	weight, _ := n.leadingGroup()
	return n.SqrtAt(displayScale(weight*2+1, n)), nil
}

// SqrtAt returns the square root of a number that is not negative.
func (n Number) SqrtAt(scale int) Number {
	if n.kind != finite {
		return n
	}
	square := n.Round(2*(scale+1), TowardZero).Coefficient()
	return FromBig(new(big.Int).Sqrt(square), scale+1).Round(scale, HalfAway)
}

// Exp returns e^n.
func (n Number) Exp() (Number, error) {
	if n.kind != finite {
		return fromSpecial(math.Exp(n.outline())), nil
	}
	weight := min(max(n.Float64()*math.Log10E, -2*maxDisplayScale), 2*maxDisplayScale)
	return n.expAt(displayScale(int(weight), n))
}

func (n Number) expAt(scale int) (Number, error) {
	x := n.Float64()
	weight := x * math.Log10E
	switch {
	case x >= maxExpArgument:
		return NaN, errOverflow()
	case weight < -float64(scale+2):
		return New(0, scale), nil
	}
	result, err := n.expTo(int(weight) + scale + 1)
	return result.Round(scale, HalfAway), err
}

func (n Number) checkLogarithm() error {
	switch n.Sign() {
	case 0:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	case -1:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	}
	return nil
}

// roughLn is ln |n| for numbers beyond the range of floats too.
func (n Number) roughLn() float64 {
	weight := n.Weight()
	return math.Log(math.Abs(FromBig(n.Coefficient(), n.Scale()+weight-1).Float64())) + float64(weight-1)*math.Ln10
}

// lnWeight is the exponent of the first digit of ln n, as PostgreSQL estimates it.
func (n Number) lnWeight() int {
	if n.Cmp(New(9, 1)) < 0 || n.Cmp(New(11, 1)) > 0 {
		return int(math.Log10(math.Abs(n.roughLn())))
	}
	if nearZero := n.Sub(one); nearZero.Sign() != 0 {
		return nearZero.Weight() - 1
	}
	return 0
}

// Ln returns the natural logarithm.
func (n Number) Ln() (Number, error) {
	if err := n.checkLogarithm(); err != nil || n.kind != finite {
		return n, err
	}
	weight := n.lnWeight()
	scale := displayScale(weight, n)
	result, err := n.lnTo(weight + scale + 1)
	return result.Round(scale, HalfAway), err
}

// Log returns the logarithm of n to a base.
func (n Number) Log(base Number) (Number, error) {
	if n.IsNaN() || base.IsNaN() {
		return NaN, nil
	}
	for _, operand := range []Number{base, n} {
		if err := operand.checkLogarithm(); err != nil {
			return NaN, err
		}
	}
	if n.kind != finite || base.kind != finite {
		return fromSpecial(n.outline() / base.outline()), nil
	}
	weight := n.lnWeight() - base.lnWeight()
	scale := displayScale(weight, n, base)
	dividend, err := n.lnTo(weight + scale + 2)
	if err != nil {
		return NaN, err
	}
	divisor, err := base.lnTo(weight + scale + 2)
	if err != nil {
		return NaN, err
	}
	return dividend.DivAt(divisor, scale, HalfAway)
}

// Pow returns n to a power.
func (n Number) Pow(exponent Number) (Number, error) {
	whole := exponent.Round(0, TowardZero).Cmp(exponent) == 0
	switch {
	case n.Sign() == 0 && exponent.Sign() < 0:
		return NaN, sqlerr.New(sqlerr.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	case n.Sign() < 0 && !whole:
		return NaN, sqlerr.New(sqlerr.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
	case n.kind != finite || exponent.kind != finite:
		return fromSpecial(math.Pow(n.Float64(), exponent.Float64())), nil
	}
	if count, ok := exponent.Int64(); ok && whole && count == int64(int32(count)) {
		return n.powInt(int(count), displayScale(0, n))
	}
	if n.Sign() == 0 {
		return New(0, minSignificant), nil
	}
	weight := n.roughLn() * exponent.Float64() * math.Log10E
	if weight < -maxExpArgument*math.Log10E {
		return New(0, maxDisplayScale), nil
	}
	if weight > maxExpArgument*math.Log10E {
		return NaN, errOverflow()
	}
	scale := displayScale(int(weight), n, exponent)
	logarithm, err := n.Abs().lnTo(max(int(weight)+scale, 0) + 5)
	if err != nil {
		return NaN, err
	}
	result, err := logarithm.Mul(exponent).expAt(scale)
	if parity, _ := exponent.Mod(FromInt(2)); n.Sign() < 0 && parity.Sign() != 0 {
		result = result.Neg()
	}
	return result, err
}

// powInt squares repeatedly, keeping only the digits that can reach the result.
func (n Number) powInt(count, scale int) (Number, error) {
	if count == 0 {
		return one.Round(scale, HalfAway), nil
	}
	if n.Sign() == 0 {
		return New(0, scale), nil
	}
	weight := n.roughLn() * float64(count) * math.Log10E
	switch {
	case weight > maxIntegerDigits:
		return NaN, errOverflow()
	case weight < -float64(scale+2):
		return New(0, scale), nil
	}
	digits := int(weight) + scale + 3*guardDigits
	multiply := func(a, b Number) Number {
		product := FromBig(new(big.Int).Mul(a.Coefficient(), b.Coefficient()), a.Scale()+b.Scale())
		return product.Round(min(product.Scale(), digits-product.Weight()), HalfAway)
	}
	result := one
	for square, rest := n, max(count, -count); rest > 0; rest >>= 1 {
		if rest&1 == 1 {
			result = multiply(result, square)
		}
		if rest > 1 {
			square = multiply(square, square)
		}
	}
	if count < 0 {
		return one.DivAt(result, scale, HalfAway)
	}
	return result.Round(scale, HalfAway), nil
}
