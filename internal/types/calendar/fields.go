package calendar

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"xpg/internal/sqlerr"
)

// What can be wrong with input; describe adds the text.
var (
	errFormat       = errors.New("bad format")
	errField        = errors.New("field out of range")
	errDisplacement = errors.New("displacement out of range")
)

func describe(problem error, typeName, text string) error {
	switch {
	case errors.Is(problem, errFormat):
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, text)
	case errors.Is(problem, errField) && typeName == "interval":
		return sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case errors.Is(problem, errField):
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	case errors.Is(problem, errDisplacement):
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, text)
	}
	return problem
}

type fieldKind uint8

const (
	numberField   fieldKind = iota // 12 or 12.5
	clockField                     // 12:30:15.5
	compoundField                  // 2020-01-02, 2-Jan-2020 or Europe/Oslo
	signedField                    // +05:30 or -3
	wordField
)

type field struct {
	kind fieldKind
	text string
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

// Whether a span takes letters.
const withLetters, noLetters = true, false

// span returns the end of the run from start of digits, letters (if asked) and other bytes.
func span(s string, start int, letters bool, others string) int {
	for start < len(s) && (isDigit(s[start]) || letters && isLetter(s[start]) || strings.IndexByte(others, s[start]) >= 0) {
		start++
	}
	return start
}

func lettersEnd(s string, start int) int {
	for start < len(s) && isLetter(s[start]) {
		start++
	}
	return start
}

func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// splitFields appends the fields of a date, a time or an interval.
func splitFields(fields []field, s string) ([]field, error) {
	// No value has nearly so many, and a long text must not become a longer list.
	const mostFields = 100
	for s != "" {
		if len(fields) > mostFields {
			return nil, errFormat
		}
		kind, end := wordField, 0
		switch c := s[0]; {
		case isDigit(c):
			kind, end = numericField(s)
		case c == '.':
			kind, end = numberField, span(s, 1, noLetters, "")
		case isLetter(c):
			end = lettersEnd(s, 0)
			next := byteAt(s, end)
			if next == '-' || next == '/' || next == '.' || (next == '+' || isDigit(next)) && !isKeyword(s[:end]) {
				kind, end = compoundField, span(s, end, withLetters, "+-/_.:")
			}
		case c == '+' || c == '-':
			if rest := strings.TrimLeft(s[1:], " "); len(rest) < len(s)-1 {
				s = s[:1] + rest
			}
			if next := byteAt(s, 1); isDigit(next) {
				kind, end = signedField, span(s, 1, noLetters, ":.-")
			} else {
				end = lettersEnd(s, 1)
				if end == 1 {
					return nil, errFormat
				}
			}
		case c > '~':
			return nil, errFormat
		default:
			s = s[1:]
			continue
		}
		fields, s = append(fields, field{kind, s[:end]}), s[end:]
	}
	return fields, nil
}

func numericField(s string) (kind fieldKind, end int) {
	end = span(s, 0, noLetters, "")
	delimiter := byteAt(s, end)
	switch {
	case delimiter == ':':
		return clockField, span(s, end, noLetters, ":.")
	case delimiter != '-' && delimiter != '/' && delimiter != '.':
		return numberField, end
	case !isDigit(byteAt(s, end+1)):
		return compoundField, span(s, end, withLetters, s[end:end+1])
	}
	second := span(s, end+1, noLetters, "")
	if byteAt(s, second) == delimiter {
		return compoundField, span(s, second, noLetters, s[end:end+1])
	}
	if delimiter == '.' {
		return numberField, second
	}
	return compoundField, second
}

// parseCount reads an unsigned integer.
func parseCount(s string) (int64, error) {
	if s == "" || span(s, 0, noLetters, "") < len(s) {
		return 0, errFormat
	}
	n, err := strconv.ParseInt(s, 10, 64)
	if err != nil {
		return 0, errField
	}
	return n, nil
}

// cutFraction splits 12.5 into "12" and 0.5.
func cutFraction(s string) (whole string, fraction float64, err error) {
	point := strings.IndexByte(s, '.')
	if point < 0 {
		return s, 0, nil
	}
	if span(s, point+1, noLetters, "") < len(s) {
		return "", 0, errFormat
	}
	fraction, _ = strconv.ParseFloat(s[point:], 64)
	return s[:point], fraction, nil
}

func fractionMicros(fraction float64) int64 { return int64(math.RoundToEven(fraction * 1e6)) }

// hoursLead reads a clock of two numbers as h:m.
const hoursLead = false

// parseClock reads h:m, h:m:s.f or m:s.f, with hours of any size.
func parseClock(s string, minutesFirst bool) (int64, error) {
	whole, fraction, err := cutFraction(s)
	if err != nil {
		return 0, err
	}
	var parts [3]int64
	next := 0
	if strings.Count(whole, ":") == 1 && (minutesFirst || len(whole) < len(s)) {
		next = 1
	}
	for part := range strings.SplitSeq(whole, ":") {
		if next == len(parts) {
			return 0, errFormat
		}
		if part != "" {
			if parts[next], err = parseCount(part); err != nil {
				return 0, err
			}
		}
		next++
	}
	if parts[0] >= math.MaxInt64/Hour || parts[1] > 59 || parts[2] > 60 {
		return 0, errField
	}
	return parts[0]*Hour + parts[1]*Minute + parts[2]*Second + fractionMicros(fraction), nil
}

// parseOffset reads +5, -0530 or +05:30:15.
func parseOffset(s string) (int, error) {
	var parts [3]int64
	next := 0
	for part := range strings.SplitSeq(s[1:], ":") {
		n, err := parseCount(part)
		if err != nil || next == len(parts) {
			return 0, errFormat
		}
		parts[next], next = n, next+1
	}
	if next == 1 && len(s) > 3 {
		parts[0], parts[1] = parts[0]/100, parts[0]%100
	}
	if parts[0] > 15 || parts[1] > 59 || parts[2] > 59 {
		return 0, errDisplacement
	}
	offset := int(parts[0]*3600 + parts[1]*60 + parts[2])
	if s[0] == '-' {
		return -offset, nil
	}
	return offset, nil
}
