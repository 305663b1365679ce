package spelling

import (
	"regexp"
	"strconv"
	"strings"

	"xpg/internal/types"
	"xpg/internal/xmltext"
)

// Class is a way to write a value. Each text is of exactly one.
type Class uint8

// The classes.
const (
	Other Class = iota
	// Blank is nothing, or only white space.
	Blank
	// Bit is 0 or 1, which XML Schema takes for a number or a boolean.
	Bit
	Integer
	// LongInteger has 16 digits or more and fits bigint. HugeInteger does not fit.
	LongInteger
	HugeInteger
	// Endless has more digits than any quantity.
	Endless
	// Padded is digits after a needless zero, and Dialled is a plus sign and as many as a telephone number has.
	Padded
	Dialled
	// Decimal has a point or an exponent. PaddedDecimal has a needless zero too.
	Decimal
	PaddedDecimal
	// NotFinite is INF or NaN.
	NotFinite
	Truth
	Date
	Timestamp
	ZonedTimestamp
	Time
	ZonedTime
	Duration

	// The rest have a meaning only with a format. See SuggestFormat.

	DayFirst
	MonthFirst
	EitherFirst
	YearFirst
	DecimalComma
	GroupedByComma
	EitherComma
)

// MaxLength is that of the longest text, without the white space around it, that is anything but Other.
const MaxLength = 1000

// Set is a set of classes.
type Set uint32

// SetOf makes a set.
func SetOf(classes ...Class) (s Set) {
	for _, class := range classes {
		s |= 1 << class
	}
	return s
}

// Has reports whether a class is in the set.
func (s Set) Has(class Class) bool { return s&(1<<class) != 0 }

// Within reports whether each class of s is in other.
func (s Set) Within(other Set) bool { return s&^other == 0 }

var integers = SetOf(Blank, Bit, Integer, LongInteger)

// Inferable has the types that inference gives, but for text, with the narrower first.
var Inferable = []*types.Type{
	types.Int8, types.Numeric, types.Boolean, types.Date, types.Timestamp, types.Timestamptz, types.Time, types.Timetz, types.Interval,
}

// HeldBy returns the classes that an inferred column of a type reads. It is empty for a type that is not Inferable.
func HeldBy(typ *types.Type) Set {
	switch typ {
	case types.Int8:
		return integers
	case types.Numeric:
		return integers | SetOf(HugeInteger, Endless, Dialled, Decimal, PaddedDecimal, NotFinite)
	case types.Boolean:
		return SetOf(Blank, Bit, Truth)
	case types.Date:
		return SetOf(Blank, Date)
	case types.Timestamp:
		return SetOf(Blank, Date, Timestamp)
	case types.Timestamptz:
		return SetOf(Blank, ZonedTimestamp)
	case types.Time:
		return SetOf(Blank, Time)
	case types.Timetz:
		return SetOf(Blank, ZonedTime)
	case types.Interval:
		return SetOf(Blank, Duration)
	}
	return 0
}

// Type returns the narrowest type that holds values of all the classes.
func (s Set) Type() *types.Type {
	if s.Within(SetOf(Blank, NotFinite)) || s.AreCodes() {
		return types.TextType
	}
	for _, typ := range Inferable {
		if s.Within(HeldBy(typ)) {
			return typ
		}
	}
	return types.TextType
}

// AreCodes reports whether the values are strings of digits that name things, and count nothing.
func (s Set) AreCodes() bool {
	if s.Within(SetOf(Blank, LongInteger, HugeInteger)) {
		return s.Has(HugeInteger)
	}
	return s.Within(integers|SetOf(HugeInteger, Endless, Dialled)) && (s.Has(Endless) || s.Has(Dialled))
}

// Trim drops XML's white space from both ends.
func Trim(text string) string {
	for text != "" && xmltext.IsSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && xmltext.IsSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// Classify returns a text's class, and whether it is a date or a timestamp in a zone other than UTC.
func Classify(text string) (class Class, hasOffset bool) {
	text = Trim(text)
	class, m := classify(text)
	return class, m.offset != 0 && class != ZonedTime
}

// classify takes a trimmed text.
func classify(text string) (Class, moment) {
	switch {
	case text == "":
		return Blank, moment{}
	case len(text) > MaxLength:
		return Other, moment{}
	case text == "true", text == "false":
		return Truth, moment{}
	}
	if class := numberClass(text); class != Other {
		return class, moment{}
	}
	if m, ok := parseMoment(text); ok {
		return m.class(), m
	}
	if isDuration(text) {
		return Duration, moment{}
	}
	return localClass(text), moment{}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// cutDigits splits a text after the digits that it starts with.
func cutDigits(text string) (digits, rest string) {
	end := 0
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

func withoutSign(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

// numberClass knows the spellings of xs:decimal and xs:double.
func numberClass(text string) Class {
	unsigned := withoutSign(text)
	if unsigned == "INF" || text == "NaN" {
		return NotFinite
	}
	whole, rest := cutDigits(unsigned)
	isPadded := len(whole) > 1 && whole[0] == '0'
	switch {
	case rest == "" && isPadded:
		return Padded
	case rest == "" && whole != "":
		return integerClass(text, len(whole))
	}
	fraction := ""
	if strings.HasPrefix(rest, ".") {
		fraction, rest = cutDigits(rest[1:])
	}
	switch {
	case whole == "" && fraction == "", rest != "" && !isExponent(rest):
		return Other
	case isPadded:
		return PaddedDecimal
	}
	return Decimal
}

// isExponent allows for the range of a double.
func isExponent(text string) bool {
	digits, rest := cutDigits(withoutSign(text[1:]))
	return text[0]|0x20 == 'e' && rest == "" && digits != "" && len(digits) <= 3
}

func integerClass(text string, digits int) Class {
	const exactInDouble, shortestTelephone, longestQuantity = 15, 8, 30
	switch {
	case text == "0", text == "1":
		return Bit
	case text[0] == '+' && digits >= shortestTelephone:
		return Dialled
	case digits <= exactInDouble:
		return Integer
	case digits > longestQuantity:
		return Endless
	}
	if _, err := strconv.ParseInt(text, 10, 64); err != nil {
		return HugeInteger
	}
	return LongInteger
}

// The counts of digits keep each field within an interval's range.
var duration = regexp.MustCompile(`^-?P(\d{1,7}Y)?(\d{1,8}M)?(\d{1,9}D)?(T(\d{1,9}H)?(\d{1,9}M)?(\d{1,12}(\.\d+)?S)?)?$`)

func isDuration(text string) bool {
	last := text[len(text)-1]
	return strings.HasPrefix(withoutSign(text), "P") && last != 'P' && last != 'T' && duration.MatchString(text)
}
