package decimal

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// Parse reads a number with an optional sign, point and exponent, or NaN or an infinity.
func Parse(text string) (Number, error) {
	s := text
	if s != "" && (s[0] <= ' ' || s[len(s)-1] <= ' ') {
		s = strings.Trim(s, " \t\n\v\f\r")
	}
	negative := strings.HasPrefix(s, "-")
	unsigned := s
	if negative || strings.HasPrefix(s, "+") {
		unsigned = s[1:]
	}
	n, err := parseUnsigned(unsigned, text)
	switch {
	case err == nil:
	case strings.EqualFold(s, "nan"):
		n = NaN
	case strings.EqualFold(unsigned, "infinity"), strings.EqualFold(unsigned, "inf"):
		n = Infinity
	default:
		return NaN, err
	}
	if negative {
		return n.Neg(), nil
	}
	return n, nil
}

func parseUnsigned(s, original string) (Number, error) {
	var coef int64
	digits, point, end := 0, -1, 0
	for ; end < len(s); end++ {
		if digit := s[end] - '0'; digit <= 9 {
			coef, digits = coef*10+int64(digit), digits+1
		} else if s[end] == '.' && point < 0 {
			point = digits
		} else {
			break
		}
	}
	scale, valid := 0, digits > 0
	if point >= 0 {
		scale = digits - point
	}
	if valid && end < len(s) {
		exponent, err := strconv.ParseInt(s[end+1:], 10, 64)
		valid = s[end]|0x20 == 'e' && (err == nil || exponent != 0)
		scale -= int(max(min(exponent, math.MaxInt32), math.MinInt32))
	}
	switch {
	case !valid:
		return NaN, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, original)
	case scale > MaxScale:
		return NaN, errOverflow()
	case digits < len(powers) && scale >= 0:
		return New(coef, scale), nil
	}
	significant := strings.TrimLeft(strings.Replace(s[:end], ".", "", 1), "0")
	if significant == "" {
		return New(0, max(scale, 0)), nil
	}
	if len(significant)-scale > maxIntegerDigits {
		return NaN, errOverflow()
	}
	wide, _ := new(big.Int).SetString(significant, 10)
	return FromBig(wide, scale), nil
}

// Append appends n as PostgreSQL prints it: never with an exponent.
func (n Number) Append(dst []byte) []byte {
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	switch {
	case n.IsNaN():
		return append(dst, "NaN"...)
	case n.kind != finite:
		return append(dst, "Infinity"...)
	case n.scale == 0:
		return n.AppendDigits(dst)
	case n.wide == nil && n.Scale() < len(powers):
		// Digits are written from the last, which needs no count of them.
		var room [24]byte
		rest, at := magnitude(n.coef), len(room)
		for written := 0; rest > 0 || written <= n.Scale(); written++ {
			if written == n.Scale() {
				at--
				room[at] = '.'
			}
			at--
			room[at], rest = byte('0'+rest%10), rest/10
		}
		return append(dst, room[at:]...)
	}
	var buffer [24]byte
	digits := n.AppendDigits(buffer[:0])
	whole := len(digits) - n.Scale()
	if whole > 0 {
		return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...)
	}
	dst = append(dst, "0."...)
	for range -whole {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

func (n Number) String() string { return string(n.Append(nil)) }

// Float64 returns the nearest float, which is infinite or zero out of range.
func (n Number) Float64() float64 {
	// Both operands are exact, so the quotient is correctly rounded.
	if coef, ok := n.Narrow(); ok && magnitude(coef) < 1<<53 && n.Scale() < len(powers) {
		return float64(coef) / float64(powers[n.scale])
	}
	f, _ := strconv.ParseFloat(n.String(), 64)
	return f
}

// FromFloat keeps that many significant digits of f.
func FromFloat(f float64, significant int) Number {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return fromSpecial(f)
	}
	n, _ := Parse(strconv.FormatFloat(f, 'e', significant-1, 64))
	return n.Trim()
}
