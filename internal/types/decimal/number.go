// Package decimal is PostgreSQL's numeric: exact decimal numbers that remember how
// many digits follow the point, with NaN and the infinities. A number whose digits
// fit in an int64 is parsed, added, compared and printed without allocation.
package decimal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// PostgreSQL's limits on digits before and after the point.
const (
	maxIntegerDigits = 131072
	MaxScale         = 16383
)

// kind is in sort order.
type kind int8

const (
	negativeInfinity kind = iota - 1
	finite
	infinity
	notANumber
)

// Number is a coefficient divided by 10^scale, where scale is never negative. The
// zero Number is 0. Numbers never change.
type Number struct {
	// wide is the coefficient exactly when its magnitude passes math.MaxInt64.
	wide  *big.Int
	coef  int64
	scale int32
	kind  kind
}

// The numbers that have no digits.
var (
	NaN              = Number{kind: notANumber}
	Infinity         = Number{kind: infinity}
	NegativeInfinity = Number{kind: negativeInfinity}
)

var powers = func() (table [19]int64) {
	table[0] = 1
	for i := 1; i < len(table); i++ {
		table[i] = table[i-1] * 10
	}
	return table
}()

var widePowers = func() (table [128]*big.Int) {
	for i := range table {
		table[i] = new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(i)), nil)
	}
	return table
}()

// widePower returns 10^n, which the caller must not change.
func widePower(n int) *big.Int {
	if n < len(widePowers) {
		return widePowers[n]
	}
	return new(big.Int).Exp(widePowers[1], big.NewInt(int64(n)), nil)
}

// New returns coef / 10^scale.
func New(coef int64, scale int) Number {
	if coef == math.MinInt64 {
		return Number{wide: big.NewInt(coef), scale: int32(scale)}
	}
	return Number{coef: coef, scale: int32(scale)}
}

// FromInt returns n.
func FromInt(n int64) Number { return New(n, 0) }

// FromBig returns coef / 10^scale, for a scale of any sign. It keeps coef.
func FromBig(coef *big.Int, scale int) Number {
	if scale < 0 {
		coef, scale = new(big.Int).Mul(coef, widePower(-scale)), 0
	}
	if coef.IsInt64() {
		return New(coef.Int64(), scale)
	}
	return Number{wide: coef, scale: int32(scale)}
}

// Narrow returns the coefficient of a finite number, if it fits in an int64.
func (n Number) Narrow() (coef int64, ok bool) { return n.coef, n.wide == nil && n.kind == finite }

// Coefficient returns the digits as an integer, which the caller must not change.
func (n Number) Coefficient() *big.Int {
	if n.wide != nil {
		return n.wide
	}
	return big.NewInt(n.coef)
}

// Scale is the number of digits shown after the point.
func (n Number) Scale() int { return int(n.scale) }

// IsFinite reports whether n is neither NaN nor infinite.
func (n Number) IsFinite() bool { return n.kind == finite }

// IsNaN reports whether n is NaN.
func (n Number) IsNaN() bool { return n.kind == notANumber }

// Sign is -1, 0 or 1; NaN is positive, as it sorts.
func (n Number) Sign() int {
	switch {
	case n.kind != finite:
		return min(int(n.kind), 1)
	case n.wide != nil:
		return n.wide.Sign()
	}
	return cmp.Compare(n.coef, 0)
}

// Neg returns -n.
func (n Number) Neg() Number {
	switch {
	case n.wide != nil:
		n.wide = new(big.Int).Neg(n.wide)
	case !n.IsNaN():
		n.coef, n.kind = -n.coef, -n.kind
	}
	return n
}

// Abs returns n without its sign.
func (n Number) Abs() Number {
	if n.Sign() < 0 {
		return n.Neg()
	}
	return n
}

// Cmp orders two numbers; NaN equals itself and follows everything else.
func (n Number) Cmp(m Number) int {
	if n.kind != finite || m.kind != finite {
		return cmp.Compare(n.kind, m.kind)
	}
	if a, b, ok := alignNarrow(n, m); ok {
		return cmp.Compare(a, b)
	}
	scale := max(n.Scale(), m.Scale())
	return n.coefficientAt(scale).Cmp(m.coefficientAt(scale))
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func multiplyNarrow(a, b int64) (int64, bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

func shiftNarrow(coef int64, digits int32) (int64, bool) {
	if int(digits) >= len(powers) {
		return 0, coef == 0
	}
	return multiplyNarrow(coef, powers[digits])
}

// alignNarrow gives both coefficients at the greater scale.
func alignNarrow(n, m Number) (a, b int64, ok bool) {
	switch {
	case n.wide != nil || m.wide != nil:
		return 0, 0, false
	case n.scale == m.scale:
		return n.coef, m.coef, true
	case n.scale < m.scale:
		a, ok = shiftNarrow(n.coef, m.scale-n.scale)
		return a, m.coef, ok
	}
	b, ok = shiftNarrow(m.coef, n.scale-m.scale)
	return n.coef, b, ok
}

// coefficientAt is for a scale no less than n's own.
func (n Number) coefficientAt(scale int) *big.Int {
	if scale == n.Scale() {
		return n.Coefficient()
	}
	return new(big.Int).Mul(n.Coefficient(), widePower(scale-n.Scale()))
}

// Weight is the count of digits before the point: 1 for 5, 0 for 0.5, -1 for 0.05.
// It means nothing for zero.
func (n Number) Weight() int {
	var buffer [24]byte
	return len(n.AppendDigits(buffer[:0])) - n.Scale()
}

// Check refuses a number too large for PostgreSQL's format.
func (n Number) Check() error {
	if n.wide != nil && n.wide.BitLen() > 3*maxIntegerDigits && n.Weight() > maxIntegerDigits {
		return errOverflow()
	}
	return nil
}

func errOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// Footprint is about how many bytes of memory n takes.
func (n Number) Footprint() int {
	const own, wordBytes = 24, 8
	if n.wide == nil {
		return own
	}
	return 2*own + wordBytes*len(n.wide.Bits())
}

// AppendDigits appends the coefficient's digits, without sign or point.
func (n Number) AppendDigits(dst []byte) []byte {
	if n.wide != nil {
		return append(dst, strings.TrimPrefix(n.wide.Text(10), "-")...)
	}
	return strconv.AppendUint(dst, magnitude(n.coef), 10)
}
