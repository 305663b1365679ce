package decimal

import (
	"math/rand/v2"
	"testing"

	"github.com/cockroachdb/apd/v3"
)

func TestShortFunctionsAgreeWithApd(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	check := func(name string, x, got, want Number) {
		if difference := got.Sub(want); difference.Sign() != 0 && want.Weight()-difference.Weight() < shortDigits+guardDigits/2 {
			t.Fatalf("%s(%s) = %s, want %s", name, x, got, want)
		}
	}
	for i := range 400 {
		x := New(1+r.Int64N(1e18)>>r.IntN(60), r.IntN(19))
		if i%4 == 0 {
			x = one.Add(New(r.Int64N(2000)-1000, 4+r.IntN(14)))
		}
		got, _ := x.lnTo(shortDigits)
		want, _ := approximate((*apd.Context).Ln, x, shortDigits)
		check("ln", x, got, want)

		x = New(r.Int64N(2e6)-1e6, 3+r.IntN(8))
		got, _ = x.expTo(shortDigits)
		want, _ = approximate((*apd.Context).Exp, x, shortDigits)
		check("exp", x, got, want)
	}
}

func BenchmarkFunctions(b *testing.B) {
	for name, function := range map[string]func(Number) (Number, error){
		"ln": Number.Ln, "exp": Number.Exp, "sqrt": Number.Sqrt, "divide": func(n Number) (Number, error) { return n.Mul(n).Mul(n).Div(FromInt(7)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := function(New(4217, 2)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
