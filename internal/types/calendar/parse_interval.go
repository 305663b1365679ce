package calendar

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// IntervalParser reads intervals in PostgreSQL's, the SQL standard's and ISO 8601's forms.
type IntervalParser struct {
	// First and Last are the range of INTERVAL '...' DAY TO SECOND; a bare number counts Last.
	First, Last Unit
	// LeadingSignCoversAll reads -1 2:00 as the SQL standard does.
	LeadingSignCoversAll bool
}

// Parse reads an interval.
func (p IntervalParser) Parse(text string) (Interval, error) {
	result, err := p.parseFields(text)
	if errors.Is(err, errFormat) {
		result, err = parseISOInterval(text)
	}
	if err != nil {
		return Interval{}, describe(err, "interval", text)
	}
	return result.Check()
}

// add adds an amount of a unit, spilling its fraction into the smaller parts.
func (i *Interval) add(whole int64, fraction float64, unit Unit) error {
	length := unit.Length()
	if limit := max(math.MaxInt32*min(length.Months+length.Days, 1), math.MaxInt64/max(length.Micros, 1)*min(length.Micros, 1)); whole > limit || whole < -limit {
		return errField
	}
	amount := Interval{whole * length.Months, whole * length.Days, whole * length.Micros}
	switch {
	case unit >= Years:
		amount.Months += int64(math.RoundToEven(fraction * float64(length.Months)))
	case unit >= Days:
		days, rest := math.Modf(fraction * float64(length.Months*DaysPerMonth+length.Days))
		amount.Days, amount.Micros = amount.Days+int64(days), int64(math.RoundToEven(rest*float64(Day)))
	default:
		amount.Micros += int64(math.RoundToEven(fraction * float64(length.Micros)))
	}
	sum, err := i.Add(amount)
	*i = sum
	if err != nil {
		return errField
	}
	return nil
}

// parseFields reads from the right, so that each number's unit is known when it is met.
func (p IntervalParser) parseFields(text string) (result Interval, err error) {
	fields, err := splitFields(nil, text)
	if err != nil || len(fields) == 0 {
		return result, errFormat
	}
	allNegative := p.LeadingSignCoversAll && fields[0].text[0] == '-' &&
		!slices.ContainsFunc(fields[1:], func(f field) bool { return f.kind == signedField })
	unit, ago, seen := max(p.Last, Seconds), false, 0
	for _, f := range slices.Backward(fields) {
		if f.kind == wordField {
			if strings.EqualFold(f.text, "ago") {
				ago = true
			} else {
				unit = FindUnit(f.text)
				if unit == NoUnit || unit == Quarters || unit > Millennia {
					return result, errFormat
				}
			}
			continue
		}
		sign := int64(1)
		if allNegative || f.text[0] == '-' {
			sign = -1
		}
		units, err := p.addField(&result, strings.TrimLeft(f.text, "+-"), sign, unit)
		if err != nil {
			return result, err
		}
		if seen&units != 0 {
			return result, errFormat
		}
		seen |= units
		if units&(1<<Hours) != 0 {
			unit = Days
		}
	}
	if seen == 0 {
		return result, errFormat
	}
	if ago {
		return result.Neg(), nil
	}
	return result, nil
}

// addField adds 1:30, 1-6 or 1.5, and returns the set of units that it gave.
func (p IntervalParser) addField(result *Interval, text string, sign int64, unit Unit) (units int, err error) {
	if strings.Contains(text, ":") {
		micros, err := parseClock(text, p.First == Minutes && p.Last == Seconds)
		if err != nil {
			return 0, err
		}
		return 1<<Days - 1, result.add(sign*micros, 0, Microseconds)
	}
	text, monthText, hasMonths := strings.Cut(text, "-")
	text, fraction, err := cutFraction(text)
	if err != nil {
		return 0, err
	}
	whole, err := parseCount("0" + text)
	if err != nil {
		return 0, err
	}
	if hasMonths {
		months, err := parseCount(monthText)
		if err != nil {
			return 0, err
		}
		if months > 11 || whole > math.MaxInt32 {
			return 0, errField
		}
		whole, unit = whole*12+months, Months
	}
	return 1 << unit, result.add(sign*whole, float64(sign)*fraction, unit)
}

// parseISOInterval reads P1Y2M3DT4H5M6S, P0001-02-03T04:05:06 and P00010203T040506.
func parseISOInterval(text string) (result Interval, err error) {
	body, ok := strings.CutPrefix(text, "P")
	if !ok || body == "" {
		return result, errFormat
	}
	date, clock, _ := strings.Cut(body, "T")
	date, clock = separated(date, 8, "-"), separated(clock, 6, ":")
	if err := result.addISO(date, "YMDW", '-', []Unit{Years, Months, Days, Weeks}); err != nil {
		return result, err
	}
	err = result.addISO(clock, "HMS", ':', []Unit{Hours, Minutes, Seconds})
	return result, err
}

// separated rewrites yyyymmdd or hhmmss, which has so many digits before any fraction.
func separated(text string, digits int, separator string) string {
	unsigned := strings.TrimPrefix(text, "-")
	if span(unsigned, 0, noLetters, "") != digits || span(unsigned, 0, noLetters, ".") < len(unsigned) {
		return text
	}
	sign := text[:len(text)-len(unsigned)]
	return sign + strings.Join([]string{unsigned[:digits-4], unsigned[digits-4 : digits-2], unsigned[digits-2:]}, separator+sign)
}

func (i *Interval) addISO(text, letters string, separator byte, units []Unit) error {
	for position := 0; text != ""; position++ {
		end := span(text, 1, noLetters, ".")
		amount, err := strconv.ParseFloat(text[:end], 64)
		which := strings.IndexByte(letters, byteAt(text, end))
		if which < 0 && position < 3 && (end == len(text) && !strings.ContainsAny(text, letters) || byteAt(text, end) == separator) {
			which = position
		}
		if err != nil || which < 0 {
			return errFormat
		}
		if math.Abs(amount) > 1e15 {
			return errField
		}
		whole, fraction := math.Modf(amount)
		if err := i.add(int64(whole), fraction, units[which]); err != nil {
			return err
		}
		text = text[min(end+1, len(text)):]
	}
	return nil
}
