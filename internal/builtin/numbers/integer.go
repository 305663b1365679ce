package numbers

import (
	"math"

	"xpg/internal/builtin"
	"xpg/internal/types"
)

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func wider(a, b *types.Type) *types.Type {
	if a.Size < b.Size {
		return b
	}
	return a
}

func integerFunctions() []builtin.Function {
	family := builtin.Family{}
	for _, left := range builtin.IntegerTypes {
		for _, right := range builtin.IntegerTypes {
			builtin.AddForTypes(family, integerArithmetic(wider(left, right)), left, right, wider(left, right))
		}
		builtin.AddForTypes(family, sameIntegerFunctions(left), left, left, left)
	}
	return builtin.Scalars(family)
}

func integerArithmetic(t *types.Type) builtin.Family {
	return builtin.Family{
		"+(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			return builtin.FitInteger(t, a+b, (a+b > a) == (b > 0))
		},
		"-(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			return builtin.FitInteger(t, a-b, (a-b < a) == (b > 0))
		},
		"*(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			product, exact := builtin.MultiplyIntegers(args[0].Int(), args[1].Int())
			return builtin.FitInteger(t, product, exact)
		},
		"/(L, R) T": func(_ *builtin.Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			if b == 0 {
				return types.Null, builtin.ErrDivisionByZero()
			}
			return builtin.FitInteger(t, a/b, a != math.MinInt64 || b != -1)
		},
	}
}

func sameIntegerFunctions(t *types.Type) builtin.Family {
	// A shift's count is taken modulo the width that C computes in.
	shiftMask := int64(max(t.Size, 4)*8 - 1)
	bitwise := func(operation func(a, b int64) int64) builtin.ScalarFunc {
		return func(_ *builtin.Call, args []value) (value, error) {
			return types.Int(builtin.WrapInteger(t, operation(args[0].Int(), args[1].Int()))), nil
		}
	}
	family := builtin.Family{
		"%(T, T) T; mod(T, T) T": func(_ *builtin.Call, args []value) (value, error) {
			if args[1].Int() == 0 {
				return types.Null, builtin.ErrDivisionByZero()
			}
			return types.Int(args[0].Int() % args[1].Int()), nil
		},
		"+(T) T": builtin.Identity,
		"-(T) T": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.FitInteger(t, -args[0].Int(), args[0].Int() != math.MinInt64)
		},
		"@(T) T; abs(T) T": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.FitInteger(t, max(args[0].Int(), -args[0].Int()), args[0].Int() != math.MinInt64)
		},
		"~(T) T": func(_ *builtin.Call, args []value) (value, error) {
			return types.Int(^args[0].Int()), nil
		},
		"&(T, T) T":     bitwise(func(a, b int64) int64 { return a & b }),
		"|(T, T) T":     bitwise(func(a, b int64) int64 { return a | b }),
		"#(T, T) T":     bitwise(func(a, b int64) int64 { return a ^ b }),
		"<<(T, int4) T": bitwise(func(a, b int64) int64 { return a << (b & shiftMask) }),
		">>(T, int4) T": bitwise(func(a, b int64) int64 { return a >> (b & shiftMask) }),
	}
	if t == types.Int2 {
		return family
	}
	family["gcd(T, T) T"] = func(_ *builtin.Call, args []value) (value, error) {
		divisor := gcd(args[0].Int(), args[1].Int())
		return builtin.FitInteger(t, divisor, divisor >= 0)
	}
	family["lcm(T, T) T"] = func(_ *builtin.Call, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		if a == 0 || b == 0 {
			return types.Int(0), nil
		}
		multiple, exact := builtin.MultiplyIntegers(a/gcd(a, b), b)
		return builtin.FitInteger(t, max(multiple, -multiple), exact && multiple != math.MinInt64)
	}
	return family
}
