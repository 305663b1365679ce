package xmltext

import (
	"math"
	"strconv"
)

// ParseNumber is XPath's number() of a string: an optional minus and decimal
// digits, with white space around them, and otherwise NaN.
func ParseNumber(text string) float64 {
	for text != "" && IsSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && IsSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	unsigned, sign := text, 1.0
	if text != "" && text[0] == '-' {
		unsigned, sign = text[1:], -1
	}
	mantissa, scale, digits, hasPoint := uint64(0), 1.0, 0, false
	for i := range len(unsigned) {
		switch c := unsigned[i]; {
		case '0' <= c && c <= '9':
			mantissa = mantissa*10 + uint64(c-'0')
			digits++
			if hasPoint {
				scale *= 10
			}
		case c == '.' && !hasPoint:
			hasPoint = true
		default:
			return math.NaN()
		}
	}
	switch {
	case digits == 0:
		return math.NaN()
	case digits <= 15:
		// Both operands are exact, so the quotient is correctly rounded.
		return sign * float64(mantissa) / scale
	}
	// The only error left is overflow, which comes with the right infinity.
	number, _ := strconv.ParseFloat(text, 64)
	return number
}
