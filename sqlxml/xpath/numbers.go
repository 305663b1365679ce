package xpath

import (
	"math"
	"strconv"

	"xpg/internal/xmltext"
)

// ParseNumber is XPath's number() of a string, which the value index shares.
func ParseNumber(text string) float64 { return xmltext.ParseNumber(text) }

// FormatNumber is XPath's string() of a number: the fewest digits that tell it
// from every other, and never an exponent.
func FormatNumber(number float64) string {
	switch {
	case number == 0:
		return "0"
	case math.IsInf(number, 1):
		return "Infinity"
	case math.IsInf(number, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
