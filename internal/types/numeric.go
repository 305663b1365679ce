package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"

	"xpg/internal/sqlerr"
	"xpg/internal/types/decimal"
)

// Decimal makes a numeric.
func Decimal(n decimal.Number) Value {
	if coef, ok := n.Narrow(); ok && n.Scale() <= math.MaxUint8 {
		return Value{word: uint64(coef), ref: narrowScale(n.Scale())}
	}
	return Value{ref: n}
}

// Decimal returns what Decimal was given.
func (v Value) Decimal() decimal.Number {
	if scale, ok := v.ref.(narrowScale); ok {
		return decimal.New(int64(v.word), int(scale))
	}
	n, _ := v.ref.(decimal.Number)
	return n
}

// Scaled makes the numeric coef / 10^scale, if that needs no more than a Value's word.
func Scaled(coef int64, scale int) (_ Value, ok bool) {
	return Value{word: uint64(coef), ref: narrowScale(scale)}, coef != math.MinInt64 && scale <= math.MaxUint8
}

// Scaled returns the coefficient and scale of a numeric. ok is false for NULL, and for one that needs Decimal.
func (v Value) Scaled() (coef int64, scale int, ok bool) {
	narrow, ok := v.ref.(narrowScale)
	return int64(v.word), int(narrow), ok
}

// Aligned returns the coefficients of two numerics at the greater of their scales, if it is quick to find them.
func Aligned(v, w Value) (a, b int64, scale int, ok bool) {
	const mostToScale = math.MaxInt64 / 10
	a, scale, isFirstScaled := v.Scaled()
	b, other, isSecondScaled := w.Scaled()
	for ; scale < other && -mostToScale <= a && a <= mostToScale; scale++ {
		a *= 10
	}
	for ; other < scale && -mostToScale <= b && b <= mostToScale; other++ {
		b *= 10
	}
	return a, b, scale, isFirstScaled && isSecondScaled && scale == other
}

func parseNumeric(text string, _ *Env) (Value, error) {
	if v, ok := parsePlainNumeric(text); ok {
		return v, nil
	}
	n, err := decimal.Parse(text)
	return Decimal(n), err
}

// parsePlainNumeric reads the commonest numbers: a few digits, perhaps with a point among them.
func parsePlainNumeric(text string) (_ Value, ok bool) {
	const safeDigits = 18
	if len(text) > safeDigits || text == "" || text == "." {
		return Null, false
	}
	var coef uint64
	point := -1
	for i := range len(text) {
		if digit := text[i] - '0'; digit <= 9 {
			coef = coef*10 + uint64(digit)
		} else if text[i] == '.' && point < 0 {
			point = i
		} else {
			return Null, false
		}
	}
	if point < 0 {
		point = len(text) - 1
	}
	return Value{word: coef, ref: narrowScale(len(text) - 1 - point)}, true
}

func compareNumerics(a, b Value) int {
	if scale, ok := a.ref.(narrowScale); ok {
		if other, ok := b.ref.(narrowScale); ok && scale == other {
			return cmp.Compare(a.Int(), b.Int())
		}
	}
	return a.Decimal().Cmp(b.Decimal())
}

func numericCodec() codec {
	return codec{
		parse:        parseNumeric,
		appendText:   func(dst []byte, v Value, _ *Env) ([]byte, error) { return v.Decimal().Append(dst), nil },
		parseBinary:  parseNumericBinary,
		appendBinary: appendNumericBinary,
		compare:      compareNumerics,
		appendKey:    func(dst []byte, v Value) []byte { return appendNumericKey(dst, v.Decimal()) },
		storage:      storage{appendStoredNumeric, readStoredNumeric},
		modifier:     &modifier{encodeNumericTypmod, formatNumericTypmod, fitNumeric},
	}
}

// appendNumericKey writes a class (-Infinity, negative, zero, positive, Infinity, NaN)
// and then, inverted for a negative number:
//
//	| digits before the point (integer key) | digits without final zeros | 00 |
func appendNumericKey(dst []byte, n decimal.Number) []byte {
	const zeroClass = 3
	sign := n.Sign()
	switch {
	case n.IsNaN():
		return append(dst, zeroClass+3)
	case sign == 0 || !n.IsFinite():
		return append(dst, byte(zeroClass+2*sign))
	}
	dst = append(dst, byte(zeroClass+sign))
	start := len(dst)
	var buffer [24]byte
	digits := n.AppendDigits(buffer[:0])
	dst = appendIntKey(dst, int64(len(digits)-n.Scale()))
	dst = append(append(dst, bytes.TrimRight(digits, "0")...), 0)
	if sign < 0 {
		for i := start; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
	}
	return dst
}

// A stored numeric is | scale + 1 (uvarint) | coefficient (varint) |, or | 0 | counted text |.
func appendStoredNumeric(dst []byte, v Value) ([]byte, error) {
	if scale, ok := v.ref.(narrowScale); ok {
		return binary.AppendVarint(binary.AppendUvarint(dst, uint64(scale)+1), v.Int()), nil
	}
	return appendCounted(append(dst, 0), v.Decimal().String()), nil
}

func readStoredNumeric(src string) (Value, string, error) {
	tag, rest, err := readUvarint(src)
	if err != nil {
		return Null, "", err
	}
	if tag > 0 {
		coef, rest, err := readVarint(rest)
		return Value{word: uint64(coef), ref: narrowScale(tag - 1)}, rest, err
	}
	text, rest, err := readCounted(rest)
	if err != nil {
		return Null, "", err
	}
	v, err := parseNumeric(text, nil)
	return v, rest, err
}

// The signs of the wire form, whose fields are all 16 bits:
//
//	| group count | exponent of first group | sign | scale | groups of four digits |
const (
	wirePositive         = 0x0000
	wireNegative         = 0x4000
	wireNaN              = 0xc000
	wireInfinity         = 0xd000
	wireNegativeInfinity = 0xf000
)

func appendNumericBinary(dst []byte, v Value, _ *Env) ([]byte, error) {
	n := v.Decimal()
	header := func(count, weight, sign int) []byte {
		return binary.BigEndian.AppendUint64(dst, uint64(count)<<48|uint64(uint16(weight))<<32|uint64(sign)<<16|uint64(n.Scale()))
	}
	switch {
	case n.IsNaN():
		return header(0, 0, wireNaN), nil
	case !n.IsFinite() && n.Sign() > 0:
		return header(0, 0, wireInfinity), nil
	case !n.IsFinite():
		return header(0, 0, wireNegativeInfinity), nil
	case n.Sign() == 0:
		return header(0, 0, wirePositive), nil
	}
	var buffer [24]byte
	digits := n.AppendDigits(buffer[:0])
	exponent, sign := len(digits)-n.Scale()-1, wirePositive
	if n.Sign() < 0 {
		sign = wireNegative
	}
	digits = bytes.TrimRight(digits, "0")
	padding := 3 - exponent&3
	dst = header((padding+len(digits)+3)/4, exponent>>2, sign)
	for start := -padding; start < len(digits); start += 4 {
		var group uint16
		for i := start; i < start+4; i++ {
			group *= 10
			if i >= 0 && i < len(digits) {
				group += uint16(digits[i] - '0')
			}
		}
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst, nil
}

func parseNumericBinary(data []byte, _ *Env) (Value, error) {
	field := func(i int) int { return int(binary.BigEndian.Uint16(data[2*i:])) }
	if len(data) < 8 || len(data) != 8+2*field(0) || field(3) > decimal.MaxScale {
		return Null, errBinary()
	}
	count, weight, scale := field(0), int(int16(field(1))), field(3)
	coef, base, group := new(big.Int), big.NewInt(10000), new(big.Int)
	for i := range count {
		if field(4+i) > 9999 {
			return Null, errBinary()
		}
		coef.Add(coef.Mul(coef, base), group.SetInt64(int64(field(4+i))))
	}
	n := decimal.FromBig(coef, 4*(count-1-weight)).Round(scale, decimal.TowardZero)
	switch field(2) {
	case wirePositive:
		return Decimal(n), nil
	case wireNegative:
		return Decimal(n.Neg()), nil
	case wireNaN:
		return Decimal(decimal.NaN), nil
	case wireInfinity:
		return Decimal(decimal.Infinity), nil
	case wireNegativeInfinity:
		return Decimal(decimal.NegativeInfinity), nil
	}
	return Null, errBinary()
}

func encodeNumericTypmod(numbers []int32) (int32, error) {
	const limit = 1000
	precision, scale := numbers[0], int32(0)
	if len(numbers) > 1 {
		scale = numbers[1]
	}
	switch {
	case len(numbers) > 2:
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid NUMERIC type modifier")
	case precision < 1 || precision > limit:
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "NUMERIC precision %d must be between 1 and %d", precision, limit)
	case scale < -limit || scale > limit:
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "NUMERIC scale %d must be between %d and %d", scale, -limit, limit)
	}
	return precision<<16 | scale&0x7ff + typmodHeader, nil
}

// NumericTypmod unpacks the modifier of a numeric.
func NumericTypmod(typmod int32) (precision, scale int) {
	packed := int(typmod - typmodHeader)
	return packed >> 16 & 0xffff, (packed&0x7ff ^ 0x400) - 0x400
}

func formatNumericTypmod(typmod int32) string {
	precision, scale := NumericTypmod(typmod)
	return fmt.Sprintf("numeric(%d,%d)", precision, scale)
}

func fitNumeric(v Value, typmod int32, _ bool) (Value, error) {
	precision, scale := NumericTypmod(typmod)
	n := v.Decimal().Round(scale, decimal.HalfAway)
	if n.IsNaN() || n.Sign() == 0 || n.IsFinite() && n.Weight() <= precision-scale {
		return Decimal(n), nil
	}
	requirement := fmt.Sprintf("must round to an absolute value less than 10^%d", precision-scale)
	if !n.IsFinite() {
		requirement = "cannot hold an infinite value"
	} else if precision == scale {
		requirement = "must round to an absolute value less than 1"
	}
	return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow").
		WithDetail("A field with precision %d, scale %d %s.", precision, scale, requirement)
}
