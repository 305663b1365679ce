package decimal

import (
	"math"
	"math/big"
)

// apd takes tens of microseconds for the twenty digits that most results have,
// so short logarithms and powers of e are worked out in binary.
const (
	shortDigits = 40
	shortBits   = 256
	// shortLimit keeps out the arguments whose size or nearness to 1 would use up the spare bits.
	shortLimit = 15
)

func newShort() *big.Float { return new(big.Float).SetPrec(shortBits) }

func (n Number) short() *big.Float {
	f := newShort().SetInt(n.Coefficient())
	return f.Quo(f, newShort().SetInt(widePower(n.Scale())))
}

// fromShort keeps at least that many significant digits.
func fromShort(f *big.Float, digits int) Number {
	scale := max(digits+guardDigits-int(float64(f.MantExp(nil))*math.Ln2*math.Log10E), 0)
	coef, _ := f.Mul(f, newShort().SetInt(widePower(scale))).Int(nil)
	return FromBig(coef, scale)
}

var inverseFactorials = func() (table [17]*big.Float) {
	table[0] = newShort().SetInt64(1)
	for i := 1; i < len(table); i++ {
		table[i] = newShort().Quo(table[i-1], newShort().SetInt64(int64(i)))
	}
	return table
}()

// shortExp halves x until the series needs few terms, and then squares as often.
func shortExp(x *big.Float) *big.Float {
	halvings := max(x.MantExp(nil)+12, 0)
	x = newShort().SetMantExp(x, -halvings)
	sum, product := newShort(), newShort()
	for i := len(inverseFactorials) - 1; i >= 0; i-- {
		sum.Add(product.Mul(sum, x), inverseFactorials[i])
	}
	for range halvings {
		sum, product = product.Mul(sum, sum), sum
	}
	return sum
}

// shortLn corrects a float's logarithm y by ln(1+d), where d = x/e^y - 1 is tiny.
func shortLn(n Number) *big.Float {
	y := newShort().SetFloat64(math.Log(n.Float64()))
	d := newShort().Quo(n.short(), shortExp(y))
	d.Sub(d, inverseFactorials[0])
	power := newShort().Set(d)
	for i := int64(1); i <= 5; i++ {
		y.Add(y, newShort().Quo(power, newShort().SetInt64(i)))
		power.Mul(power, d).Neg(power)
	}
	return y
}

// guardDigits are computed beyond those wanted, so that the last one rounds correctly.
const guardDigits = 12
