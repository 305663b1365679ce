package picture

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
)

// slot is a thing that a template can read.
type slot uint8

const (
	year slot = iota
	month
	day
	dayOfYear
	weekday // from 1 on Sunday
	week
	weekOfMonth
	century
	julian
	hour
	minute
	second
	secondOfDay
	microsecond
	afternoon
	beforeChrist
	zoneHour
	zoneMinute
	ignored
	slotCount
)

// numericSlots gives where each numeric pattern goes, and its usual width.
var numericSlots = map[string]struct {
	slot  slot
	width int
}{
	"YYYY": {year, 4}, "YYY": {year, 3}, "YY": {year, 2}, "Y": {year, 1},
	"IYYY": {year, 4}, "IYY": {year, 3}, "IY": {year, 2}, "I": {year, 1},
	"MM": {month, 2}, "DD": {day, 2}, "DDD": {dayOfYear, 3}, "IDDD": {dayOfYear, 3}, "D": {weekday, 1}, "ID": {weekday, 1},
	"WW": {week, 2}, "IW": {week, 2}, "W": {weekOfMonth, 1}, "CC": {century, 2}, "J": {julian, 1}, "Q": {ignored, 1},
	"HH": {hour, 2}, "HH12": {hour, 2}, "HH24": {hour, 2}, "MI": {minute, 2}, "SS": {second, 2},
	"SSSS": {secondOfDay, 4}, "SSSSS": {secondOfDay, 4}, "MS": {microsecond, 3}, "US": {microsecond, 6},
	"FF1": {microsecond, 1}, "FF2": {microsecond, 2}, "FF3": {microsecond, 3},
	"FF4": {microsecond, 4}, "FF5": {microsecond, 5}, "FF6": {microsecond, 6},
	"TZH": {zoneHour, 2}, "TZM": {zoneMinute, 2},
}

type dateReader struct {
	rest   string
	values [slotCount]int
	// skipped counts the spaces passed over that the template did not ask for.
	skipped int
	// previous is the last separator passed over.
	previous byte
	// precision is from FF1 to FF6.
	precision int
	zoneSign  int

	exact, twelveHour, shortYear, iso, gregorian bool
}

func errDateFormat(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidDatetimeFormat, format, args...)
}

// Parse reads a date and a time of day, with the zone if the text gave one.
func (p *Date) Parse(text string) (date, clock int64, zone *time.Location, err error) {
	r := dateReader{rest: text, precision: 6}
	for i := 0; i < len(p.items) && r.rest != "" && err == nil; i++ {
		if next := p.items[i]; next.key == "" {
			r.literal(next, i == 0)
		} else {
			err = r.field(next, endsAtSeparator(p.items[i:]))
		}
	}
	if err != nil {
		return 0, 0, nil, err
	}
	if r.iso && r.gregorian {
		return 0, 0, nil, errDateFormat("invalid combination of date conventions")
	}
	if h := r.hour(); r.twelveHour && (h < 1 || h > 12) {
		return 0, 0, nil, errDateFormat(`hour "%d" is invalid for the 12-hour clock`, h)
	}
	date, validDate := r.date()
	clock, validClock := r.clock()
	if !validDate || !validClock || r.values[zoneHour] > 15 || r.values[zoneMinute] > 59 {
		return 0, 0, nil, sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	}
	if r.zoneSign != 0 {
		zone = time.FixedZone("", r.zoneSign*(r.values[zoneHour]*3600+r.values[zoneMinute]*60))
	}
	return date, clock, zone, nil
}

// endsAtSeparator reports whether the first item may take as many digits as there are.
func endsAtSeparator(items []item) bool {
	if len(items) == 1 || items[0].fill || items[0].ordinal != "" {
		return true
	}
	return !isNumeric(items[1].key) && (items[1].key != "" || items[1].text == "" || !isDigit(items[1].text[0]))
}

func isSeparator(c byte) bool { return c <= '~' && !isDigit(c) && c|0x20-'a' >= 26 }

func (r *dateReader) skipSpaces() {
	if rest := strings.TrimLeft(r.rest, " \t\n\r"); !r.exact {
		r.skipped, r.rest = r.skipped+len(r.rest)-len(rest), rest
	}
}

func (r *dateReader) literal(next item, first bool) {
	if first {
		r.skipSpaces()
	}
	for _, c := range next.text {
		_, size := utf8.DecodeRuneInString(r.rest)
		switch {
		case size == 0:
		case r.exact:
			r.rest = r.rest[size:]
		case !next.quoted && c < utf8.RuneSelf && isSeparator(byte(c)):
			r.skipped--
			if isSeparator(r.rest[0]) {
				r.previous, r.rest, r.skipped = r.rest[0], r.rest[1:], r.skipped+1
			}
		case r.skipped > 0:
			r.skipped--
		default:
			r.rest = r.rest[size:]
		}
	}
}

func (r *dateReader) set(s slot, n int, next item) error {
	if s != ignored && r.values[s] != 0 && r.values[s] != n {
		return errDateFormat(`conflicting values for "%s" field in formatting string`, next.text)
	}
	r.values[s] = n
	return nil
}

// word reads the longest of words, cut to a length, and stores its index plus base.
func (r *dateReader) word(s slot, next item, base, length int, words ...string) error {
	found, size := -1, 0
	for i, word := range words {
		word = word[:min(length, len(word))]
		if len(word) > size && strings.EqualFold(word, r.rest[:min(len(word), len(r.rest))]) {
			found, size = i, len(word)
		}
	}
	if found < 0 {
		start, _, _ := strings.Cut(r.rest, " ")
		return errDateFormat(`invalid value "%s" for "%s"`, start, next.text)
	}
	r.rest = r.rest[size:]
	return r.set(s, found+base, next)
}

func (r *dateReader) field(next item, open bool) (err error) {
	const whole = math.MaxInt
	r.skipSpaces()
	switch next.key {
	case "FX":
		r.exact = true
	case "TZ", "OF":
		return sqlerr.New(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, next.text)
	case "AM", "PM":
		r.twelveHour, err = true, r.word(afternoon, next, 0, whole, "am", "pm")
	case "A.M.", "P.M.":
		r.twelveHour, err = true, r.word(afternoon, next, 0, whole, "a.m.", "p.m.")
	case "AD", "BC":
		err = r.word(beforeChrist, next, 0, whole, "ad", "bc")
	case "A.D.", "B.C.":
		err = r.word(beforeChrist, next, 0, whole, "a.d.", "b.c.")
	case "MONTH":
		r.gregorian, err = true, r.word(month, next, 1, whole, calendar.MonthNames...)
	case "MON":
		r.gregorian, err = true, r.word(month, next, 1, 3, calendar.MonthNames...)
	case "RM":
		r.gregorian, err = true, r.word(month, next, 1, whole, strings.Fields("i ii iii iv v vi vii viii ix x xi xii")...)
	case "DAY":
		err = r.word(weekday, next, 1, whole, calendar.DayNames...)
	case "DY":
		err = r.word(weekday, next, 1, 3, calendar.DayNames...)
	case "Y,YYY":
		r.rest, next.key = strings.Replace(r.rest, ",", "", 1), "YYYY"
		err = r.number(next, open)
	case "TZH":
		r.zoneSign = 1
		if strings.HasPrefix(r.rest, "-") || r.previous == '-' && r.skipped > 0 {
			r.zoneSign = -1
		}
		r.rest = strings.TrimLeft(r.rest, "+- ")
		fallthrough
	default:
		err = r.number(next, open)
	}
	r.skipped, r.previous = 0, 0
	r.skipSpaces()
	return err
}

func (r *dateReader) number(next item, open bool) error {
	target := numericSlots[next.key]
	r.rest = strings.TrimLeft(r.rest, " ")
	end := len(r.rest) - len(strings.TrimPrefix(r.rest, "-"))
	for end < len(r.rest) && isDigit(r.rest[end]) && (open || end < target.width) {
		end++
	}
	parsed, err := strconv.ParseInt(r.rest[:end], 10, 32)
	switch {
	case !open && len(r.rest) < target.width:
		return errDateFormat(`source string too short for "%s" formatting field`, next.text)
	case err != nil && parsed != 0:
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, next.text)
	case err != nil || !open && end < target.width:
		return errDateFormat(`invalid value "%s" for "%s"`, strings.ToValidUTF8(r.rest[:min(target.width, len(r.rest))], ""), next.text)
	}
	n := int(parsed)
	r.rest = r.rest[end:]
	if next.ordinal != "" {
		r.rest = r.rest[min(2, len(r.rest)):]
	}
	switch target.slot {
	case year:
		r.shortYear = target.width <= 2
		if target.width < 4 && end < 4 {
			n = nearestYear(n)
		}
	case microsecond:
		n *= int(math.Pow10(6 - min(end, 6)))
		if next.key[0] == 'F' {
			r.precision = target.width
		}
	case weekday:
		if next.key == "ID" {
			n = min(n, 7)%7 + 1
		}
	case hour:
		r.twelveHour = r.twelveHour || next.key != "HH24"
	case zoneMinute:
		r.zoneSign = cmp.Or(r.zoneSign, 1)
	}
	if target.slot <= weekOfMonth {
		r.iso, r.gregorian = r.iso || next.key[0] == 'I', r.gregorian || next.key[0] != 'I'
	}
	return r.set(target.slot, n, next)
}

// nearestYear completes a year of fewer than four digits to the one nearest 2020.
func nearestYear(n int) int {
	switch {
	case n < 70, n >= 100 && n < 520:
		return n + 2000
	case n < 100:
		return n + 1900
	}
	return n + 1000
}

func (r *dateReader) date() (date int64, valid bool) {
	v := r.values
	y := v[year]
	if v[century] > 0 && (y == 0 || r.shortYear) {
		y = (v[century]-1)*100 + (max(y, 1)+99)%100 + 1
	}
	if v[beforeChrist] == 1 {
		y = -y
	}
	if y < 0 {
		y++
	}
	m, d := cmp.Or(v[month], 1), cmp.Or(v[day], 1)
	switch {
	case r.iso && v[week] != 0:
		return calendar.ISOYearStart(y) + int64((v[week]-1)*7+(cmp.Or(v[weekday], 2)+5)%7), true
	case v[julian] != 0:
		y, m, d = calendar.Civil(int64(v[julian]) + calendar.JulianEpoch)
		m, d = cmp.Or(v[month], m), cmp.Or(v[day], d)
	case r.iso && v[dayOfYear] != 0:
		return calendar.ISOYearStart(y) + int64(v[dayOfYear]-1), true
	}
	if v[weekOfMonth] != 0 {
		d = (v[weekOfMonth]-1)*7 + 1
	}
	if v[week] != 0 {
		v[dayOfYear] = (v[week]-1)*7 + 1
	}
	// A day of the year gives only what is not known already.
	if v[dayOfYear] != 0 && (m == 1 || d == 1) {
		actual, itsMonth, itsDay := calendar.Civil(calendar.DateOf(y, 1, v[dayOfYear]))
		if actual != y {
			return 0, false
		}
		if m == 1 {
			m = itsMonth
		}
		if d == 1 {
			d = itsDay
		}
	}
	return calendar.DateOf(y, m, d), calendar.IsValidDay(y, m, d)
}

func (r *dateReader) hour() int { return cmp.Or(r.values[hour], r.values[secondOfDay]/3600) }

func (r *dateReader) clock() (clock int64, valid bool) {
	v := r.values
	h, m, s := r.hour(), cmp.Or(v[minute], v[secondOfDay]/60%60), cmp.Or(v[second], v[secondOfDay]%60)
	if r.twelveHour {
		h = h%12 + 12*v[afternoon]
	}
	clock = int64(h*3600+m*60+s)*calendar.Second + calendar.RoundFraction(int64(v[microsecond]), r.precision)
	return clock, min(h, m, s, v[microsecond]) >= 0 && h < 24 && m < 60 && s < 60 && v[microsecond] < 1e6
}
