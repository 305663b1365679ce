package spelling

import (
	"regexp"
	"strings"

	"xpg/internal/types"
)

// The spellings that differ from place to place. They are recognized only so that a format can be suggested.
var (
	localDate      = regexp.MustCompile(`^(\d\d?|\d{4})([/.-])(\d\d?)[/.-](\d{4}|\d\d?)( \d\d?:\d\d(:\d\d)?( [AP]M)?)?$`)
	decimalComma   = regexp.MustCompile(`^-?(\d+|\d{1,3}(\.\d{3})+),\d+$`)
	groupedByComma = regexp.MustCompile(`^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
)

func localClass(text string) Class {
	const longest = len("31/12/2024 11:59:59 PM")
	if unsigned := withoutSign(text); len(text) > longest || unsigned == "" || !isDigit(unsigned[0]) {
		return Other
	}
	if strings.Contains(text, ",") {
		return oneOf(decimalComma.MatchString(text), groupedByComma.MatchString(text), DecimalComma, GroupedByComma, EitherComma)
	}
	parts := localDate.FindStringSubmatch(text)
	if parts == nil {
		return Other
	}
	first, second, third := number(parts[1]), number(parts[3]), number(parts[4])
	isDay := func(month, day int) bool { return 1 <= month && month <= 12 && 1 <= day && day <= 31 }
	switch {
	case len(parts[1]) == 4 && isDay(second, third) && len(parts[4]) == 2 && len(parts[3]) == 2 && parts[2] != "-":
		return YearFirst
	case len(parts[1]) == 4, len(parts[4]) == 1, len(parts[4]) == 2 && parts[2] != "/":
		// Such as the version 1.2.10.
		return Other
	}
	return oneOf(isDay(second, first), isDay(first, second), DayFirst, MonthFirst, EitherFirst)
}

func oneOf(mayBeFirst, mayBeSecond bool, first, second, either Class) Class {
	switch {
	case mayBeFirst && mayBeSecond:
		return either
	case mayBeFirst:
		return first
	case mayBeSecond:
		return second
	}
	return Other
}

// SuggestFormat returns a type and the formats that may read values of some classes. There are two if
// the values can be read either way, and none if no format is known. example gives a value of a class.
func SuggestFormat(s Set, example func(Class) string) (typ *types.Type, formats []string, shown Class) {
	numbers := integers | SetOf(Decimal, EitherComma)
	switch {
	case s.Has(DecimalComma) && s.Within(numbers|SetOf(DecimalComma)):
		return types.Numeric, []string{"1.234,56"}, DecimalComma
	case s.Has(GroupedByComma) && s.Within(numbers|SetOf(GroupedByComma)):
		return types.Numeric, []string{"1,234.56"}, GroupedByComma
	case s.Has(EitherComma) && s.Within(numbers):
		return types.Numeric, []string{"1,234.56", "1.234,56"}, EitherComma
	}
	for _, class := range []Class{DayFirst, MonthFirst, EitherFirst, YearFirst} {
		if s.Has(class) && s.Within(SetOf(Blank, class, EitherFirst)) {
			typ, formats = dateFormats(class, Trim(example(class)))
			return typ, formats, class
		}
	}
	return nil, nil, Other
}

func dateFormats(class Class, example string) (typ *types.Type, formats []string) {
	parts := localDate.FindStringSubmatch(example)
	typ, year, clock := types.Date, strings.Repeat("Y", len(parts[4])), ""
	if parts[5] != "" {
		typ, clock = types.Timestamp, " HH24:MI"
	}
	if parts[6] != "" {
		clock += ":SS"
	}
	if parts[7] != "" {
		clock = strings.Replace(clock, "24", "12", 1) + " AM"
	}
	format := func(fields ...string) string { return strings.Join(fields, parts[2]) + clock }
	if class == YearFirst {
		return typ, []string{format("YYYY", "MM", "DD")}
	}
	if class != MonthFirst {
		formats = append(formats, format("DD", "MM", year))
	}
	if class != DayFirst {
		formats = append(formats, format("MM", "DD", year))
	}
	return typ, formats
}
