// Package plain turns the texts that documents usually have straight into values: integers,
// scaled numerics and dates in their shortest spelling. Any other text is for the type's own
// input function, which gives the errors. It imports only types, and keeps no state.
package plain

import (
	"math"
	"time"

	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

// Reader reads the usual spelling of a type's values, and declines any other. Each
// that it reads is one that an inferred view's column may have.
type Reader func(text string) (_ types.Value, ok bool)

// ReaderOf returns nil for a type whose values all need the type's own input function.
func ReaderOf(typ *types.Type, typmod int32) Reader {
	if typmod >= 0 {
		return nil
	}
	switch typ {
	case types.TextType:
		return func(text string) (types.Value, bool) { return types.Text(text), true }
	case types.Int2:
		return integerReader(math.MaxInt16)
	case types.Int4:
		return integerReader(math.MaxInt32)
	case types.Int8:
		return integerReader(math.MaxInt64)
	case types.Numeric:
		return readNumeric
	case types.Date:
		return readDate
	}
	return nil
}

// TextOrNull is the Reader of an inferred view's text column, in which an empty value is NULL.
func TextOrNull(text string) (types.Value, bool) {
	if text == "" {
		return types.Null, true
	}
	return types.Text(text), true
}

func integerReader(most int64) Reader {
	return func(text string) (types.Value, bool) {
		number, scale, ok := readNumber(text)
		return types.Int(number), ok && scale == 0 && -most <= number && number <= most
	}
}

func readNumeric(text string) (types.Value, bool) {
	coefficient, scale, ok := readNumber(text)
	return types.Decimal(decimal.New(coefficient, scale)), ok
}

// readNumber reads a few digits, with no needless zero before them, and perhaps a point between two.
func readNumber(text string) (coefficient int64, scale int, ok bool) {
	const safeDigits = 18
	isNegative := len(text) > 0 && text[0] == '-'
	if isNegative {
		text = text[1:]
	}
	if len(text) == 0 || len(text) > safeDigits || text[0] == '0' && len(text) > 1 && text[1] != '.' {
		return 0, 0, false
	}
	for i := range len(text) {
		switch digit := text[i] - '0'; {
		case digit <= 9:
			coefficient = coefficient*10 + int64(digit)
		case text[i] == '.' && scale == 0 && i > 0 && i < len(text)-1:
			scale = len(text) - 1 - i
		default:
			return 0, 0, false
		}
	}
	if isNegative {
		return -coefficient, scale, coefficient != 0
	}
	return coefficient, scale, true
}

func readDate(text string) (types.Value, bool) {
	if len(text) != len(time.DateOnly) || text[4] != '-' || text[7] != '-' {
		return types.Null, false
	}
	year, month, day := digitsOf(text[:4]), digitsOf(text[5:7]), digitsOf(text[8:])
	if year < 1 || !calendar.IsValidDay(year, month, day) {
		return types.Null, false
	}
	return types.Int(calendar.DateOf(year, month, day)), true
}

// digitsOf returns -1 unless a short text is all digits.
func digitsOf(text string) (number int) {
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return -1
		}
		number = number*10 + int(digit)
	}
	return number
}
