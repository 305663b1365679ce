package types

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/types/decimal"
)

// CompareFloats orders floats as SQL does: NaN equals itself and follows everything else.
func CompareFloats(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	case a == b || math.IsNaN(a) && math.IsNaN(b):
		return 0
	case math.IsNaN(a):
		return 1
	}
	return -1
}

// floatCodec serves real and double precision. A real is held widened.
func floatCodec(t *Type) codec {
	size := int(t.Size)
	appendBits := func(dst []byte, v Value) ([]byte, error) {
		if size == 4 {
			return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v.Float()))), nil
		}
		return binary.BigEndian.AppendUint64(dst, v.word), nil
	}
	fromBits := func(data []byte) Value {
		if size == 4 {
			return Float(float64(math.Float32frombits(binary.BigEndian.Uint32(data))))
		}
		return Float(math.Float64frombits(binary.BigEndian.Uint64(data)))
	}
	return codec{
		parse: func(text string, _ *Env) (Value, error) { return parseFloat(t, text) },
		appendText: func(dst []byte, v Value, env *Env) ([]byte, error) {
			return appendFloat(dst, v.Float(), size*8, env.ExtraFloatDigits), nil
		},
		parseBinary: func(data []byte, _ *Env) (Value, error) {
			if len(data) != size {
				return Null, errBinary()
			}
			return fromBits(data), nil
		},
		appendBinary: func(dst []byte, v Value, _ *Env) ([]byte, error) { return appendBits(dst, v) },
		compare:      func(a, b Value) int { return CompareFloats(a.Float(), b.Float()) },
		appendKey:    appendFloatKey,
		storage: storage{appendBits, func(src string) (Value, string, error) {
			if len(src) < size {
				return Null, "", errCorrupt()
			}
			return fromBits([]byte(src[:size])), src[size:], nil
		}},
	}
}

func appendFloatKey(dst []byte, v Value) []byte {
	key := v.word | 1<<63
	if f := v.Float(); math.IsNaN(f) {
		key = math.MaxUint64
	} else if f < 0 {
		key = ^v.word
	}
	return binary.BigEndian.AppendUint64(dst, key)
}

func parseFloat(t *Type, text string) (Value, error) {
	s := trimSpace(text)
	f, err := strconv.ParseFloat(s, int(t.Size)*8)
	underflow := false
	if err == nil && f == 0 {
		mantissa, _, _ := strings.Cut(strings.ToLower(s), "e")
		underflow = strings.ContainsAny(mantissa, "123456789")
	}
	switch {
	case underflow || errors.Is(err, strconv.ErrRange):
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, text, t)
	case err != nil || strings.IndexByte(s, '_') >= 0:
		return Null, errSyntax(t.SQLName, text)
	}
	return Float(f), nil
}

func appendFloat(dst []byte, f float64, bitSize, extraDigits int) []byte {
	digits, exactIntegers := 15, 0x1p53
	if bitSize == 32 {
		digits, exactIntegers = 6, 0x1p24
	}
	switch magnitude := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case extraDigits <= 0:
		return strconv.AppendFloat(dst, f, 'g', max(digits+extraDigits, 1), 64)
	case magnitude >= exactIntegers:
		return appendLargeFloat(dst, f, bitSize)
	case f == 0 || magnitude < math.Pow10(digits) && (magnitude >= 1e-4 || bitSize == 32 && float32(magnitude) == 1e-4):
		return strconv.AppendFloat(dst, f, 'f', -1, bitSize)
	}
	return strconv.AppendFloat(dst, f, 'e', -1, bitSize)
}

// appendLargeFloat differs from Go's shortest form where that lies exactly halfway
// to the next float, which PostgreSQL never prints: 1e23 is 9.999999999999999e+22.
func appendLargeFloat(dst []byte, f float64, bitSize int) []byte {
	text := strconv.AppendFloat(nil, f, 'e', -1, bitSize)
	for precision := max(bytes.IndexByte(text, 'e')-bytes.IndexByte(text, '.')-1, 0); isHalfway(string(text), f, bitSize); precision++ {
		if !bytes.ContainsRune(text, '.') {
			precision = 0
		}
		text = strconv.AppendFloat(text[:0], f, 'e', precision+1, bitSize)
	}
	return append(dst, text...)
}

// isHalfway reports whether text, an integer with an exponent, stops being read as f
// when moved by less than one.
func isHalfway(text string, f float64, bitSize int) bool {
	n, err := decimal.Parse(text)
	nudge := decimal.New(1, 3)
	above, _ := strconv.ParseFloat(n.Add(nudge).String(), bitSize)
	below, _ := strconv.ParseFloat(n.Sub(nudge).String(), bitSize)
	return err == nil && (above != f || below != f)
}
