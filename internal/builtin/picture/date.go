package picture

import (
	"fmt"
	"slices"
	"strings"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
)

// dateKeys lists a longer pattern before any that it starts with.
var dateKeys = strings.Fields(`A.D. A.M. AD AM B.C. BC CC DAY DDD DD DY D FF1 FF2 FF3 FF4 FF5 FF6 FX HH24 HH12 HH
	IDDD ID IW IYYY IYY IY I J MI MM MONTH MON MS OF P.M. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W Y,YYY YYYY YYY YY Y`)

// signTakesADigit lists the patterns whose width includes a minus sign.
var signTakesADigit = strings.Fields(`DD DDD WW Y,YYY MS US FF1 FF2 FF3 FF4 FF5 FF6`)

// Date is a compiled template for dates, times and intervals.
type Date struct{ items []item }

// CompileDate reads a template.
func CompileDate(template string) *Date {
	p := &Date{}
	for template != "" {
		prefix, rest := nextItem(template, []string{"FM", "TM"})
		if prefix.key != "" {
			template = rest
			if rest == "" {
				break
			}
		}
		next, rest := nextItem(template, dateKeys)
		// TM asks for the locale's names, and drops their padding as FM does.
		next.fill = prefix.key == "FM" || prefix.key == "TM" && !isNumeric(next.key)
		template = rest
		if next.key != "" && rest != "" {
			if suffix, rest := nextItem(rest, []string{"TH", "SP"}); suffix.key != "" {
				template = rest
				if suffix.key == "TH" {
					next.ordinal = suffix.text
				}
			}
		}
		p.items = append(p.items, next)
	}
	return p
}

func isNumeric(key string) bool {
	switch key {
	case "", "A.D.", "AD", "B.C.", "BC", "A.M.", "AM", "P.M.", "PM", "DAY", "DY", "MONTH", "MON", "RM", "FX", "OF", "TZ", "TZH":
		return false
	}
	return true
}

// Fields is what a template can show.
type Fields struct {
	year, month, day, dayOfYear int64
	date, clock                 int64
	zone                        string
	offset                      int
	isInterval                  bool
}

// FieldsOfTimestamp takes a time on the clock, with the zone's abbreviation and offset.
func FieldsOfTimestamp(local int64, zone string, offset int) Fields {
	date, clock := calendar.FloorDiv(local, calendar.Day)
	year, month, day := calendar.Civil(date)
	return Fields{int64(year), int64(month), int64(day), date - calendar.DateOf(year, 1, 0), date, clock, zone, offset, false}
}

// FieldsOfInterval has no weekday, era or zone.
func FieldsOfInterval(i calendar.Interval) Fields {
	return Fields{
		year: i.Months / 12, month: i.Months % 12, day: i.Days, dayOfYear: i.Months*calendar.DaysPerMonth + i.Days,
		clock: i.Micros, isInterval: true,
	}
}

// Append formats f.
func (p *Date) Append(dst []byte, f Fields) ([]byte, error) {
	for _, next := range p.items {
		if f.isInterval {
			switch next.key {
			case "A.D.", "AD", "B.C.", "BC", "DAY", "DY", "D", "ID", "MONTH", "MON", "OF", "TZ", "TZH", "TZM":
				return nil, sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value").
					WithHint("Intervals are not tied to specific calendar dates.")
			case "IYYY", "IYY", "IY", "I", "IW", "IDDD", "J":
				return nil, sqlerr.Unsupported(`formatting an interval with "%s"`, next.text)
			case "Q", "RM":
				if f.month == 0 && (next.key == "Q" || f.year == 0) {
					continue
				}
			}
		}
		if !isNumeric(next.key) {
			dst = f.appendWord(dst, next)
			continue
		}
		n, width := f.number(next.key)
		if next.key == "Y,YYY" {
			dst, n = fmt.Appendf(dst, "%d,", n/1000), n%1000
		} else if next.fill && next.key != "MS" && next.key != "US" && next.key != "TZM" && next.key[0] != 'F' {
			width = 0
		}
		if n < 0 && slices.Contains(signTakesADigit, next.key) {
			width--
		}
		start := len(dst)
		dst = calendar.AppendPadded(dst, n, width)
		if next.ordinal != "" {
			dst = append(dst, inCaseOf(next.ordinal, ordinalSuffix(string(dst[start:])))...)
		}
	}
	return dst, nil
}

func (f *Fields) appendWord(dst []byte, next item) []byte {
	choose := func(second bool, words ...string) string {
		if len(next.key) == 4 {
			words = words[2:]
		}
		if second {
			return words[1]
		}
		return words[0]
	}
	word, width := "", 0
	switch next.key {
	case "":
		return append(dst, next.text...)
	case "OF":
		return calendar.AppendOffset(dst, f.offset/60*60, calendar.MinutesIfAny)
	case "TZH":
		return append(dst, calendar.AppendOffset(nil, f.offset, calendar.MinutesIfAny)[:3]...)
	case "TZ":
		word = f.zone
	case "AD", "BC", "A.D.", "B.C.":
		word = choose(f.year <= 0, "AD", "BC", "A.D.", "B.C.")
	case "AM", "PM", "A.M.", "P.M.":
		word = choose(f.clock%calendar.Day >= 12*calendar.Hour, "AM", "PM", "A.M.", "P.M.")
	case "MONTH":
		word, width = calendar.MonthNames[f.month-1], 9
	case "MON":
		word = calendar.MonthNames[f.month-1][:3]
	case "DAY":
		word, width = calendar.DayNames[calendar.Weekday(f.date)], 9
	case "DY":
		word = calendar.DayNames[calendar.Weekday(f.date)][:3]
	case "RM":
		// A negative interval counts back from December.
		month := f.month
		if month < 0 || month == 0 && f.year < 0 {
			month++
		}
		word, width = roman(int(month+11)%12+1), 4
	}
	dst = append(dst, inCaseOf(next.text, word)...)
	for i := len(word); i < width && !next.fill; i++ {
		dst = append(dst, ' ')
	}
	return dst
}

// lastDigits shortens a year for a pattern such as YY.
func (f *Fields) lastDigits(year int64, key string) (int64, int) {
	if year <= 0 && !f.isInterval {
		year = 1 - year
	}
	if len(key) < 4 {
		year %= [...]int64{1, 10, 100, 1000}[len(key)]
	}
	return year, len(key)
}

// number returns a numeric field and its usual width.
func (f *Fields) number(key string) (n int64, width int) {
	hour, minute, second, fraction := calendar.Clock(f.clock)
	switch key {
	case "YYYY", "YYY", "YY", "Y":
		return f.lastDigits(f.year, key)
	case "Y,YYY":
		n, _ = f.lastDigits(f.year, key)
		return n, 3
	case "MM":
		return f.month, 2
	case "DD":
		return f.day, 2
	case "HH24":
		return hour, 2
	case "HH", "HH12":
		if hour%12 == 0 {
			return 12, 2
		}
		return hour % 12, 2
	case "MI":
		return minute, 2
	case "SS":
		return second, 2
	case "SSSS", "SSSSS":
		return f.clock / calendar.Second, 0
	case "DDD":
		return f.dayOfYear, 3
	case "D":
		return int64(calendar.Weekday(f.date) + 1), 0
	case "ID":
		return int64(calendar.ISOWeekday(f.date)), 0
	case "W":
		return (f.day-1)/7 + 1, 0
	case "WW":
		return (f.dayOfYear-1)/7 + 1, 2
	case "Q":
		return (f.month-1)/3 + 1, 0
	case "J":
		return f.date - calendar.JulianEpoch, 0
	case "CC":
		if f.isInterval {
			return f.year / 100, 2
		} else if f.year <= 0 {
			return f.year/100 - 1, 2
		}
		return (f.year + 99) / 100, 2
	case "TZM":
		return int64(max(f.offset, -f.offset) / 60 % 60), 2
	case "IYYY", "IYY", "IY", "I", "IW", "IDDD":
		year, week := calendar.ISOWeek(f.date)
		switch key {
		case "IW":
			return int64(week), 2
		case "IDDD":
			return f.date - calendar.ISOYearStart(year) + 1, 3
		}
		return f.lastDigits(int64(year), key)
	}
	width = fractionDigits(key)
	for range 6 - width {
		fraction /= 10
	}
	return fraction, width
}

// fractionDigits is for MS, US and FF1 to FF6.
func fractionDigits(key string) int {
	switch key {
	case "MS":
		return 3
	case "US":
		return 6
	}
	return int(key[2] - '0')
}
