package decimal

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomNumber clusters around the int64 limit, where the two representations meet.
func randomNumber(r *rand.Rand) Number {
	coef := big.NewInt(r.Int64() >> r.IntN(64))
	switch r.IntN(4) {
	case 0:
		coef.Mul(coef, big.NewInt(r.Int64N(1000)))
	case 1:
		coef.Lsh(big.NewInt(1), 63).Add(coef, big.NewInt(r.Int64N(3)-1))
	}
	if r.IntN(2) == 0 {
		coef.Neg(coef)
	}
	return FromBig(coef, r.IntN(22))
}

func rational(n Number) *big.Rat { return new(big.Rat).SetFrac(n.Coefficient(), widePower(n.Scale())) }

func TestArithmeticAgreesWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		a, b := randomNumber(r), randomNumber(r)
		x, y := rational(a), rational(b)
		// FloatString rounds half away from zero, as numeric does.
		check := func(operation string, got Number, exact *big.Rat, scale int) {
			if want, _ := Parse(exact.FloatString(scale)); got.String() != want.String() {
				t.Fatalf("%s %s %s = %s, want %s", a, operation, b, got, want)
			}
		}
		check("+", a.Add(b), new(big.Rat).Add(x, y), max(a.Scale(), b.Scale()))
		check("-", a.Sub(b), new(big.Rat).Sub(x, y), max(a.Scale(), b.Scale()))
		check("*", a.Mul(b), new(big.Rat).Mul(x, y), a.Scale()+b.Scale())
		check("rounded like", a.Round(b.Scale(), HalfAway), x, b.Scale())
		if quotient, err := a.Div(b); err == nil {
			check("/", quotient, new(big.Rat).Quo(x, y), DivisionScale(a, b))
		} else if b.Sign() != 0 {
			t.Fatal(err)
		}
		if a.Cmp(b) != x.Cmp(y) {
			t.Fatalf("%s compares with %s as %d", a, b, a.Cmp(b))
		}
	}
}
