package numbers

import (
	"math/big"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/decimal"
)

func unaryNumeric(function func(decimal.Number) (decimal.Number, error)) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		return builtin.NumericResult(function(args[0].Decimal()))
	}
}

func binaryNumeric(function func(a, b decimal.Number) (decimal.Number, error)) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		return builtin.NumericResult(function(args[0].Decimal(), args[1].Decimal()))
	}
}

func rounding(mode decimal.Rounding) builtin.ScalarFunc {
	const lowestScale = -131073
	return func(_ *builtin.Call, args []value) (value, error) {
		scale := min(max(builtin.OptionalArg(args, 1, types.Int(0)).Int(), lowestScale), decimal.MaxScale)
		return builtin.NumericResult(args[0].Decimal().Round(int(scale), mode), nil)
	}
}

func scaleOf(n decimal.Number) (value, error) {
	if !n.IsFinite() {
		return types.Null, nil
	}
	return builtin.IntValue(n.Scale()), nil
}

func numericGCD(a, b decimal.Number) (decimal.Number, error) {
	if !a.IsFinite() || !b.IsFinite() {
		return decimal.NaN, nil
	}
	scale := max(a.Scale(), b.Scale())
	a, b = a.Round(scale, decimal.HalfAway), b.Round(scale, decimal.HalfAway)
	return decimal.FromBig(new(big.Int).GCD(nil, nil, a.Coefficient(), b.Coefficient()), scale), nil
}

func numericFunctions() []builtin.Function {
	return builtin.Scalars(builtin.Family{
		"+(numeric, numeric) numeric": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.NumericResult(args[0].Decimal().Add(args[1].Decimal()), nil)
		},
		"-(numeric, numeric) numeric": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.NumericResult(args[0].Decimal().Sub(args[1].Decimal()), nil)
		},
		"*(numeric, numeric) numeric": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.NumericResult(args[0].Decimal().Mul(args[1].Decimal()), nil)
		},
		"/(numeric, numeric) numeric":                                binaryNumeric(decimal.Number.Div),
		"%(numeric, numeric) numeric; mod(numeric, numeric) numeric": binaryNumeric(decimal.Number.Mod),
		"div(numeric, numeric) numeric":                              binaryNumeric(func(a, b decimal.Number) (decimal.Number, error) { return a.DivAt(b, 0, decimal.TowardZero) }),

		"^(numeric, numeric) numeric; power(numeric, numeric) numeric; pow(numeric, numeric) numeric": binaryNumeric(decimal.Number.Pow),

		"+(numeric) numeric":                       builtin.Identity,
		"-(numeric) numeric":                       unaryNumeric(func(n decimal.Number) (decimal.Number, error) { return n.Neg(), nil }),
		"@(numeric) numeric; abs(numeric) numeric": unaryNumeric(func(n decimal.Number) (decimal.Number, error) { return n.Abs(), nil }),
		"sign(numeric) numeric": unaryNumeric(func(n decimal.Number) (decimal.Number, error) {
			if n.IsNaN() {
				return n, nil
			}
			return decimal.FromInt(int64(n.Sign())), nil
		}),
		"round(numeric) numeric; round(numeric, int4) numeric": rounding(decimal.HalfAway),
		"trunc(numeric) numeric; trunc(numeric, int4) numeric": rounding(decimal.TowardZero),
		"ceil(numeric) numeric; ceiling(numeric) numeric":      rounding(decimal.Up),
		"floor(numeric) numeric":                               rounding(decimal.Down),

		"sqrt(numeric) numeric":                        unaryNumeric(decimal.Number.Sqrt),
		"exp(numeric) numeric":                         unaryNumeric(decimal.Number.Exp),
		"ln(numeric) numeric":                          unaryNumeric(decimal.Number.Ln),
		"log(numeric) numeric; log10(numeric) numeric": unaryNumeric(func(n decimal.Number) (decimal.Number, error) { return n.Log(decimal.FromInt(10)) }),
		"log(numeric, numeric) numeric":                binaryNumeric(func(base, n decimal.Number) (decimal.Number, error) { return n.Log(base) }),

		"scale(numeric) int4": func(_ *builtin.Call, args []value) (value, error) { return scaleOf(args[0].Decimal()) },
		"min_scale(numeric) int4": func(_ *builtin.Call, args []value) (value, error) {
			return scaleOf(args[0].Decimal().Trim())
		},
		"trim_scale(numeric) numeric":   unaryNumeric(func(n decimal.Number) (decimal.Number, error) { return n.Trim(), nil }),
		"gcd(numeric, numeric) numeric": binaryNumeric(numericGCD),
		"lcm(numeric, numeric) numeric": binaryNumeric(func(a, b decimal.Number) (decimal.Number, error) {
			divisor, err := numericGCD(a, b)
			if err != nil || divisor.Sign() == 0 {
				return divisor, err
			}
			return a.Mul(b).Abs().DivAt(divisor, divisor.Scale(), decimal.HalfAway)
		}),
		"factorial(int8) numeric": func(_ *builtin.Call, args []value) (value, error) {
			const largest = 32177
			if args[0].Int() < 0 {
				return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "factorial of a negative number is undefined")
			}
			if args[0].Int() > largest {
				return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
			}
			return types.Decimal(decimal.FromBig(new(big.Int).MulRange(1, args[0].Int()), 0)), nil
		},
		"width_bucket(numeric, numeric, numeric, int4) int4": func(_ *builtin.Call, args []value) (value, error) {
			x, low, high := args[0].Decimal(), args[1].Decimal(), args[2].Decimal()
			return widthBucket(types.Numeric, args, !x.IsNaN() && low.IsFinite() && high.IsFinite(), func(count int64) int64 {
				bucket, _ := x.Sub(low).Mul(decimal.FromInt(count)).DivAt(high.Sub(low), 0, decimal.Down)
				n, _ := bucket.Int64()
				return n
			})
		},
	})
}
