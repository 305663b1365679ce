package numbers

import (
	"cmp"
	"math"
	"math/rand/v2"

	"xpg/internal/builtin"
	"xpg/internal/builtin/libm"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func floatArithmetic(t *types.Type) builtin.Family {
	return builtin.Family{
		"+(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Float(), args[1].Float()
			return builtin.CheckOverflow(builtin.NarrowFloat(t, a+b), builtin.IsInf(a) || builtin.IsInf(b))
		},
		"-(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Float(), args[1].Float()
			return builtin.CheckOverflow(builtin.NarrowFloat(t, a-b), builtin.IsInf(a) || builtin.IsInf(b))
		},
		"*(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Float(), args[1].Float()
			return builtin.CheckFloat(builtin.NarrowFloat(t, a*b), builtin.IsInf(a) || builtin.IsInf(b), a == 0 || b == 0)
		},
		"/(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Float(), args[1].Float()
			if b == 0 && !math.IsNaN(a) {
				return types.Null, builtin.ErrDivisionByZero()
			}
			return builtin.CheckFloat(builtin.NarrowFloat(t, a/b), builtin.IsInf(a), a == 0 || builtin.IsInf(b))
		},
	}
}

// total wraps a function that is defined everywhere.
func total(function func(float64) float64) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		return types.Float(function(args[0].Float())), nil
	}
}

// scaling wraps a multiplication by a constant, which may overflow or underflow.
func scaling(function func(float64) float64) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		f := args[0].Float()
		return builtin.CheckFloat(function(f), builtin.IsInf(f), f == 0)
	}
}

// partial wraps a function that gives NaN outside its domain.
func partial(function func(float64) float64) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		result := function(args[0].Float())
		if math.IsNaN(result) && !math.IsNaN(args[0].Float()) {
			return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "input is out of range")
		}
		return types.Float(result), nil
	}
}

func logarithm(function func(float64) float64) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		switch f := args[0].Float(); {
		case f == 0:
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
		case f < 0:
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
		default:
			return types.Float(function(f)), nil
		}
	}
}

func floatFunctions() []builtin.Function {
	family := builtin.Family{
		"ceil(float8) float8; ceiling(float8) float8": total(math.Ceil),
		"floor(float8) float8":                        total(math.Floor),
		"round(float8) float8":                        total(math.RoundToEven),
		"trunc(float8) float8":                        total(math.Trunc),
		"sign(float8) float8": total(func(f float64) float64 {
			if math.IsNaN(f) {
				return 0
			}
			return float64(cmp.Compare(f, 0))
		}),
		"cbrt(float8) float8; ||/(float8) float8": total(libm.Cbrt),
		"sqrt(float8) float8; |/(float8) float8": func(_ *builtin.Call, args []value) (value, error) {
			if args[0].Float() < 0 {
				return types.Null, sqlerr.New(sqlerr.InvalidArgumentForPower, "cannot take square root of a negative number")
			}
			return types.Float(math.Sqrt(args[0].Float())), nil
		},
		"exp(float8) float8": func(_ *builtin.Call, args []value) (value, error) {
			f := args[0].Float()
			return builtin.CheckFloat(libm.Exp(f), builtin.IsInf(f), builtin.IsInf(f))
		},
		"ln(float8) float8":                        logarithm(libm.Log),
		"log(float8) float8; log10(float8) float8": logarithm(libm.Log10),
		"^(float8, float8) float8; power(float8, float8) float8; pow(float8, float8) float8": floatPower,

		"pi() float8":              func(*builtin.Call, []value) (value, error) { return types.Float(math.Pi), nil },
		"random() float8 volatile": func(*builtin.Call, []value) (value, error) { return types.Float(rand.Float64()), nil },
		"degrees(float8) float8":   scaling(func(f float64) float64 { return f / libm.RadiansPerDegree }),
		"radians(float8) float8":   scaling(func(f float64) float64 { return f * libm.RadiansPerDegree }),
		"sin(float8) float8":       partial(libm.Sin),
		"cos(float8) float8":       partial(libm.Cos),
		"tan(float8) float8":       partial(libm.Tan),
		"cot(float8) float8":       partial(func(f float64) float64 { return 1 / libm.Tan(f) }),
		"asin(float8) float8":      partial(libm.Asin),
		"acos(float8) float8":      partial(libm.Acos),
		"atan(float8) float8":      total(libm.Atan),
		"atan2(float8, float8) float8": func(_ *builtin.Call, args []value) (value, error) {
			return types.Float(libm.Atan2(args[0].Float(), args[1].Float())), nil
		},
		"sind(float8) float8":  partial(func(f float64) float64 { sin, _ := libm.SinCosDegrees(f); return sin }),
		"cosd(float8) float8":  partial(func(f float64) float64 { _, cos := libm.SinCosDegrees(f); return cos }),
		"tand(float8) float8":  partial(libm.TanDegrees),
		"cotd(float8) float8":  partial(libm.CotDegrees),
		"asind(float8) float8": partial(libm.AsinDegrees),
		"acosd(float8) float8": partial(libm.AcosDegrees),
		"atand(float8) float8": total(func(f float64) float64 { return libm.AtanInDegrees(libm.Atan(f)) }),
		"atan2d(float8, float8) float8": func(_ *builtin.Call, args []value) (value, error) {
			return types.Float(libm.AtanInDegrees(libm.Atan2(args[0].Float(), args[1].Float()))), nil
		},
		"sinh(float8) float8":  total(libm.Sinh),
		"cosh(float8) float8":  total(libm.Cosh),
		"tanh(float8) float8":  total(libm.Tanh),
		"asinh(float8) float8": total(libm.Asinh),
		"acosh(float8) float8": partial(libm.Acosh),
		"atanh(float8) float8": partial(libm.Atanh),

		"width_bucket(float8, float8, float8, int4) int4": func(_ *builtin.Call, args []value) (value, error) {
			x, low, high := args[0].Float(), args[1].Float(), args[2].Float()
			return widthBucket(types.Float8, args, !math.IsNaN(x) && !math.IsNaN(low-high) && !builtin.IsInf(low) && !builtin.IsInf(high), func(count int64) int64 {
				if scaled := float64(count) * (x - low); !builtin.IsInf(scaled) && !builtin.IsInf(high-low) {
					return int64(scaled / (high - low))
				}
				return int64(float64(count) * ((x/2 - low/2) / (high/2 - low/2)))
			})
		},
	}
	for _, left := range builtin.FloatTypes {
		for _, right := range builtin.FloatTypes {
			builtin.AddForTypes(family, floatArithmetic(wider(left, right)), left, right, wider(left, right))
		}
		builtin.AddForTypes(family, builtin.Family{
			"+(T) T": builtin.Identity, "-(T) T": total(func(f float64) float64 { return -f }), "@(T) T; abs(T) T": total(math.Abs),
		}, left, left, left)
	}
	return builtin.Scalars(family)
}

func floatPower(_ *builtin.Call, args []value) (value, error) {
	base, exponent := args[0].Float(), args[1].Float()
	switch {
	case base == 0 && exponent < 0:
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	case base < 0 && math.Floor(exponent) < exponent:
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
	}
	infinite := builtin.IsInf(base) || builtin.IsInf(exponent)
	return builtin.CheckFloat(libm.Pow(base, exponent), infinite, infinite || base == 0)
}

// widthBucket takes an operand, two bounds and a count; inside numbers the buckets from 0.
func widthBucket(t *types.Type, args []value, finite bool, inside func(count int64) int64) (value, error) {
	count, direction := args[3].Int(), t.Compare(args[2], args[1])
	switch {
	case count <= 0:
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucket, "count must be greater than zero")
	case !finite:
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucket, "operand cannot be NaN, and bounds must be finite")
	case direction == 0:
		return types.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucket, "lower bound cannot equal upper bound")
	case t.Compare(args[0], args[1])*direction < 0:
		return types.Int(0), nil
	case t.Compare(args[0], args[2])*direction >= 0:
		return builtin.NarrowInteger(types.Int4, count+1)
	}
	return types.Int(inside(count) + 1), nil
}
