package builtin

import "math"

// Go's elementary functions are often off in the last digit, and its Pow by more, where
// the C library under PostgreSQL rounds correctly nearly always. So these work in about
// twice the precision of a float64, starting from Go's answer where that helps.

// wide is the unevaluated sum of two floats; high is the sum rounded.
type wide struct{ high, low float64 }

var (
	widePi   = wide{math.Pi, 1.2246467991473532e-16}
	wideLn2  = wide{math.Ln2, 2.3190468138462996e-17}
	wideLn10 = wide{math.Ln10, -2.1707562233822494e-16}
	wideOne  = wide{high: 1}
)

func exactSum(a, b float64) wide {
	sum := a + b
	fromB := sum - a
	return wide{sum, (a - (sum - fromB)) + (b - fromB)}
}

func (a wide) neg() wide { return wide{-a.high, -a.low} }

func (a wide) add(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) mul(b wide) wide {
	product := float64(a.high * b.high)
	return exactSum(product, math.FMA(a.high, b.high, -product)+a.high*b.low+a.low*b.high)
}

func (a wide) div(b wide) wide {
	quotient := a.high / b.high
	return exactSum(quotient, a.add(b.mul(wide{high: -quotient})).high/b.high)
}

func (a wide) sqrt() wide {
	root := wide{high: math.Sqrt(a.high)}
	if root.high == 0 {
		return root
	}
	return exactSum(root.high, a.add(root.mul(root).neg()).high/(2*root.high))
}

// inverseFactorials is long enough for the series below to pass 80 bits.
var inverseFactorials = func() (table [24]wide) {
	table[0] = wideOne
	for i := 1; i < len(table); i++ {
		table[i] = table[i-1].div(wide{high: float64(i)})
	}
	return table
}()

// series sums x^i / (first + i*step)!.
func series(x wide, first, step int) (sum wide) {
	for i := len(inverseFactorials) - step + first; i >= 0; i -= step {
		sum = sum.mul(x).add(inverseFactorials[i])
	}
	return sum
}

func expOf(x wide) wide {
	doublings := math.Round(x.high / math.Ln2)
	result := series(x.add(wideLn2.mul(wide{high: -doublings})), 0, 1)
	return wide{math.Ldexp(result.high, int(doublings)), math.Ldexp(result.low, int(doublings))}
}

// lnOf takes one step of Newton's method.
func lnOf(x float64) wide {
	guess := math.Log(x)
	return wide{high: guess}.add(expOf(wide{high: -guess}).mul(wide{high: x}).add(wideOne.neg()))
}

// ordinary reports whether f is far enough from zero and infinity for wide arithmetic.
func ordinary(f float64) bool { return math.Abs(f) > 1e-290 && math.Abs(f) < 1e290 }

func preciseExp(x float64) float64 {
	if rough := math.Exp(x); !ordinary(rough) {
		return rough
	}
	return expOf(wide{high: x}).high
}

func preciseLn(x float64) float64 {
	if !ordinary(x) {
		return math.Log(x)
	}
	return lnOf(x).high
}

func preciseLog10(x float64) float64 {
	if !ordinary(x) {
		return math.Log10(x)
	}
	return lnOf(x).div(wideLn10).high
}

func precisePow(base, exponent float64) float64 {
	rough := math.Pow(base, exponent)
	if !ordinary(rough) || !ordinary(base) || !ordinary(exponent) || exponent == 2 {
		return rough
	}
	return math.Copysign(expOf(lnOf(math.Abs(base)).mul(wide{high: exponent})).high, rough)
}

func sinCosOf(x wide) (sin, cos wide) {
	quarters := math.Round(x.high / (math.Pi / 2))
	x = x.add(widePi.mul(wide{high: -quarters / 2}))
	square := x.mul(x).neg()
	sin, cos = x.mul(series(square, 1, 2)), series(square, 0, 2)
	for range int64(quarters) & 3 {
		sin, cos = cos, sin.neg()
	}
	return sin, cos
}

func preciseSinCos(x float64) (sin, cos wide) {
	if !ordinary(x) || math.Abs(x) > 1e9 {
		return wide{high: math.Sin(x)}, wide{high: math.Cos(x)}
	}
	return sinCosOf(wide{high: x})
}

func preciseTan(x float64) float64 {
	sin, cos := preciseSinCos(x)
	return sin.div(cos).high
}

func preciseAtan2(y, x wide) float64 {
	guess := math.Atan2(y.high, x.high)
	if !ordinary(x.high) || !ordinary(y.high) {
		return guess
	}
	sin, cos := preciseSinCos(guess)
	return guess + y.mul(cos).add(x.mul(sin).neg()).high/(x.high*cos.high+y.high*sin.high)
}

func preciseAtan(x float64) float64 { return preciseAtan2(wide{high: x}, wideOne) }

// otherLeg is the square root of 1 - x*x.
func otherLeg(x float64) wide { return exactSum(1, x).mul(exactSum(1, -x)).sqrt() }

func preciseAsin(x float64) float64 { return preciseAtan2(wide{high: x}, otherLeg(x)) }

func preciseAcos(x float64) float64 { return preciseAtan2(otherLeg(x), wide{high: x}) }
