package builtin

import (
	"math"

	"xpg/internal/types"
)

// wrap keeps the bits of n that an integer type has.
func wrap(t *types.Type, n int64) int64 {
	unused := uint(64-8*t.Size) & 63
	return n << unused >> unused
}

// fitInteger makes a value of an integer type; exact is false if n has overflowed already.
func fitInteger(t *types.Type, n int64, exact bool) (value, error) {
	if !exact || wrap(t, n) != n {
		return types.Null, errOutOfRange(t)
	}
	return types.Int(n), nil
}

func multiply(a, b int64) (product int64, exact bool) {
	product = a * b
	return product, int64(int32(a)) == a && int64(int32(b)) == b || a == 0 || product/a == b && (a != -1 || b != math.MinInt64)
}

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

func integerFunctions() []Function {
	family := table{}
	for _, left := range integerTypes {
		for _, right := range integerTypes {
			forTypes(family, integerArithmetic(wider(left, right)), left, right, wider(left, right))
		}
		forTypes(family, sameIntegerFunctions(left), left, left, left)
	}
	return Scalars(family)
}

func integerArithmetic(t *types.Type) table {
	return table{
		"+(L, R) T": func(_ *Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			return fitInteger(t, a+b, (a+b > a) == (b > 0))
		},
		"-(L, R) T": func(_ *Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			return fitInteger(t, a-b, (a-b < a) == (b > 0))
		},
		"*(L, R) T": func(_ *Call, args []value) (value, error) {
			product, exact := multiply(args[0].Int(), args[1].Int())
			return fitInteger(t, product, exact)
		},
		"/(L, R) T": func(_ *Call, args []value) (value, error) {
			a, b := args[0].Int(), args[1].Int()
			if b == 0 {
				return types.Null, errDivisionByZero()
			}
			return fitInteger(t, a/b, a != math.MinInt64 || b != -1)
		},
	}
}

func sameIntegerFunctions(t *types.Type) table {
	// A shift's count is taken modulo the width that C computes in.
	shiftMask := int64(max(t.Size, 4)*8 - 1)
	bitwise := func(operation func(a, b int64) int64) ScalarFunc {
		return func(_ *Call, args []value) (value, error) {
			return types.Int(wrap(t, operation(args[0].Int(), args[1].Int()))), nil
		}
	}
	family := table{
		"%(T, T) T; mod(T, T) T": func(_ *Call, args []value) (value, error) {
			if args[1].Int() == 0 {
				return types.Null, errDivisionByZero()
			}
			return types.Int(args[0].Int() % args[1].Int()), nil
		},
		"+(T) T": identity,
		"-(T) T": func(_ *Call, args []value) (value, error) {
			return fitInteger(t, -args[0].Int(), args[0].Int() != math.MinInt64)
		},
		"@(T) T; abs(T) T": func(_ *Call, args []value) (value, error) {
			return fitInteger(t, max(args[0].Int(), -args[0].Int()), args[0].Int() != math.MinInt64)
		},
		"~(T) T":        func(_ *Call, args []value) (value, error) { return types.Int(^args[0].Int()), nil },
		"&(T, T) T":     bitwise(func(a, b int64) int64 { return a & b }),
		"|(T, T) T":     bitwise(func(a, b int64) int64 { return a | b }),
		"#(T, T) T":     bitwise(func(a, b int64) int64 { return a ^ b }),
		"<<(T, int4) T": bitwise(func(a, b int64) int64 { return a << (b & shiftMask) }),
		">>(T, int4) T": bitwise(func(a, b int64) int64 { return a >> (b & shiftMask) }),
	}
	if t == types.Int2 {
		return family
	}
	family["gcd(T, T) T"] = func(_ *Call, args []value) (value, error) {
		divisor := gcd(args[0].Int(), args[1].Int())
		return fitInteger(t, divisor, divisor >= 0)
	}
	family["lcm(T, T) T"] = func(_ *Call, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		if a == 0 || b == 0 {
			return types.Int(0), nil
		}
		multiple, exact := multiply(a/gcd(a, b), b)
		return fitInteger(t, max(multiple, -multiple), exact && multiple != math.MinInt64)
	}
	return family
}
