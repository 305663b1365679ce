package expr

import (
	"cmp"
	"math"

	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/builtin/compare"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// shortText is the longest text that a loop handles, as it does not look for a cancellation.
const shortText = 4 << 10

// loopOf returns the loop of an operator, or nil if it has none.
func loopOf(e *plan.Call) loop {
	if e.Operator == "" || len(e.Args) != 2 {
		return nil
	}
	name, left, right := e.Func.Name, e.Args[0].Type(), e.Args[1].Type()
	areIntegers, areNumerics := plan.IsInteger(left) && plan.IsInteger(right), left == types.Numeric && right == types.Numeric
	areTexts := isText(left) && isText(right)
	outcomes, compares := compare.Outcomes[name]
	switch {
	case compares && (areIntegers || left == right && isCounted(left)):
		return compareIntegers(outcomes)
	case compares && areNumerics:
		return compareNumerics(outcomes)
	case compares && areTexts:
		return compareTexts(outcomes)
	case compares && left == types.Float8 && right == types.Float8:
		return compareFloats(outcomes)
	case areTexts && e.Func.Collation.KeepsASCII():
		return likeLoop(name)
	case len(name) != 1:
		return nil
	case areIntegers && plan.IsInteger(e.Typ):
		return integerArithmetic(name[0], e.Typ)
	case areNumerics:
		return numericArithmetic(name[0])
	case left == types.Float8 && right == types.Float8:
		return floatArithmetic(name[0])
	}
	return nil
}

func isText(typ *types.Type) bool { return typ == types.TextType || typ == types.Varchar }

// isCounted reports whether a type that is no integer compares as one.
func isCounted(typ *types.Type) bool {
	return typ == types.Date || typ == types.Timestamp || typ == types.Timestamptz || typ == types.OID || typ == types.Boolean
}

func compareIntegers(outcomes [3]bool) loop {
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for _, row := range rows {
			if a, b := left.At(row), right.At(row); a.IsNull() || b.IsNull() {
				results[row] = types.Null
			} else {
				results[row] = types.Bool(outcomes[cmp.Compare(a.Int(), b.Int())+1])
			}
		}
		return len(rows)
	}
}

func compareFloats(outcomes [3]bool) loop {
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b := left.At(row), right.At(row)
			if a.IsNull() || b.IsNull() || math.IsNaN(a.Float()) || math.IsNaN(b.Float()) {
				return i
			}
			results[row] = types.Bool(outcomes[cmp.Compare(a.Float(), b.Float())+1])
		}
		return len(rows)
	}
}

func compareNumerics(outcomes [3]bool) loop {
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b, _, ok := types.Aligned(left.At(row), right.At(row))
			if !ok {
				return i
			}
			results[row] = types.Bool(outcomes[cmp.Compare(a, b)+1])
		}
		return len(rows)
	}
}

func compareTexts(outcomes [3]bool) loop {
	asksOrder := outcomes[0] != outcomes[2]
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b := left.At(row), right.At(row)
			switch x, y := a.Text(), b.Text(); {
			case a.IsNull() || b.IsNull():
				results[row] = types.Null
			case len(x) > shortText:
				return i
			case x == y:
				results[row] = types.Bool(outcomes[1])
			case asksOrder && x > y:
				results[row] = types.Bool(outcomes[2])
			default:
				results[row] = types.Bool(outcomes[0])
			}
		}
		return len(rows)
	}
}

// combine applies an operator to two integers, unless the result might not be exact.
func combine(operator byte, a, b int64) (result int64, ok bool) {
	switch operator {
	case '+':
		return a + b, (a+b > a) == (b > 0)
	case '-':
		return a - b, (a-b < a) == (b > 0)
	}
	return a * b, int64(int32(a)) == a && int64(int32(b)) == b
}

func integerArithmetic(operator byte, typ *types.Type) loop {
	divides := operator == '/' || operator == '%'
	if !divides && operator != '+' && operator != '-' && operator != '*' {
		return nil
	}
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b := left.At(row), right.At(row)
			n, ok := int64(0), false
			switch {
			case a.IsNull() || b.IsNull():
			case !divides:
				n, ok = combine(operator, a.Int(), b.Int())
			case b.Int() > 0 && operator == '/':
				n, ok = a.Int()/b.Int(), true
			case b.Int() > 0:
				n, ok = a.Int()%b.Int(), true
			}
			if !ok || builtin.WrapInteger(typ, n) != n {
				return i
			}
			results[row] = types.Int(n)
		}
		return len(rows)
	}
}

func numericArithmetic(operator byte) loop {
	if operator != '+' && operator != '-' && operator != '*' {
		return nil
	}
	operands := types.Aligned
	if operator == '*' {
		operands = factors
	}
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b, scale, areScaled := operands(left.At(row), right.At(row))
			n, isExact := combine(operator, a, b)
			v, fits := types.Scaled(n, scale)
			if !areScaled || !isExact || !fits {
				return i
			}
			results[row] = v
		}
		return len(rows)
	}
}

// factors returns the coefficients of two numerics, and the scale of their product.
func factors(v, w types.Value) (a, b int64, scale int, ok bool) {
	a, first, isFirstScaled := v.Scaled()
	b, second, isSecondScaled := w.Scaled()
	return a, b, first + second, isFirstScaled && isSecondScaled
}

func floatArithmetic(operator byte) loop {
	if operator != '+' && operator != '-' && operator != '*' && operator != '/' {
		return nil
	}
	return func(args []vector.Vector, rows vector.Selection, results []types.Value) int {
		left, right := args[0], args[1]
		for i, row := range rows {
			a, b := left.At(row), right.At(row)
			var f float64
			switch operator {
			case '+':
				f = a.Float() + b.Float()
			case '-':
				f = a.Float() - b.Float()
			case '*':
				f = a.Float() * b.Float()
			default:
				f = a.Float() / b.Float()
			}
			// Only the function can tell whether a zero or an infinity is an error.
			isOrdinary := f != 0 && math.Abs(f) <= math.MaxFloat64
			if !isOrdinary || a.IsNull() || b.IsNull() {
				return i
			}
			results[row] = types.Float(f)
		}
		return len(rows)
	}
}
