package spelling

import (
	"regexp"
	"slices"
	"strings"

	"xpg/internal/types/calendar"
)

// moment is a date, a time of day or both, as written.
type moment struct {
	// date is in days and clock in microseconds, as package calendar has them. offset is in seconds east.
	date, clock                int64
	offset                     int
	hasDate, hasClock, hasZone bool
}

func (m moment) class() Class {
	switch {
	case !m.hasClock:
		return Date
	case m.hasDate && m.hasZone:
		return ZonedTimestamp
	case m.hasDate:
		return Timestamp
	case m.hasZone:
		return ZonedTime
	}
	return Time
}

// parseMoment reads the spellings that can mean only one thing. The text is trimmed.
func parseMoment(text string) (m moment, ok bool) {
	const shortest, longest = len("08:00:00"), 64
	unsigned := strings.TrimPrefix(text, "-")
	switch {
	case len(text) < shortest || len(text) > longest:
	case len(unsigned) >= len("2024-01-31") && unsigned[4] == '-' && unsigned[7] == '-':
		ok = m.readISO(text)
	case text[2] == ':':
		ok = text[5] == ':' && m.readClockAndZone(text)
	case isDigit(text[len(text)-1]) || isDigit(text[0]) || strings.IndexByte(text, ':') > 0:
		ok = m.readCompact(text) || m.readWorded(text)
	}
	return m, ok
}

// number returns -1 unless a short text is all digits.
func number(text string) (n int) {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return -1
		}
		n = n*10 + int(text[i]-'0')
	}
	return n
}

func (m *moment) setDate(year, month, day int) bool {
	if !calendar.IsValidDay(year, month, day) {
		return false
	}
	m.date, m.hasDate = calendar.DateOf(year, month, day), true
	return true
}

// readISO reads xs:date and xs:dateTime, with a space allowed for the T and before the zone.
func (m *moment) readISO(text string) bool {
	text, isBeforeChrist := strings.CutPrefix(text, "-")
	year, rest := number(text[:4]), text[10:]
	if year < 1 || isBeforeChrist && year > 4000 {
		return false
	}
	if isBeforeChrist {
		year = 1 - year
	}
	switch {
	case !m.setDate(year, number(text[5:7]), number(text[8:10])):
		return false
	case rest == "":
		return true
	case rest[0] == 'T' || rest[0] == ' ':
		return m.readClockAndZone(rest[1:])
	}
	// After a date, -01 is likelier to be a part of a code.
	return (rest == "Z" || len(rest) == len("+01:00")) && m.readZone(rest)
}

func (m *moment) readClockAndZone(text string) bool {
	if len(text) < len("08:00") || text[2] != ':' {
		return false
	}
	hour, minute, second, rest := number(text[:2]), number(text[3:5]), 0, text[5:]
	var fraction string
	if len(rest) >= len(":00") && rest[0] == ':' {
		second, rest = number(rest[1:3]), rest[3:]
		if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && isDigit(rest[1]) {
			fraction, rest = cutDigits(rest[1:])
		}
	}
	if min(hour, minute, second) < 0 || minute > 59 || second > 59 {
		return false
	}
	m.clock, m.hasClock = int64(hour*3600+minute*60+second)*calendar.Second+microseconds(fraction), true
	return m.clock <= calendar.Day && (rest == "" || m.readZone(strings.TrimPrefix(rest, " ")))
}

// microseconds rounds the digits of a fraction, but never up to a whole second: 23:59:59.9999999 stays in its day.
func microseconds(fraction string) (micros int64) {
	const digits = 6
	for i := range digits {
		micros *= 10
		if i < len(fraction) {
			micros += int64(fraction[i] - '0')
		}
	}
	if len(fraction) > digits && fraction[digits] >= '5' {
		micros++
	}
	return min(micros, calendar.Second-1)
}

// zoneHours has the zones of RFC 822, and a few more whose names mean one thing.
var zoneHours = map[string]int{
	"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
	"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
}

func (m *moment) readZone(text string) bool {
	const mostHours = 15
	m.hasZone = true
	digits := withoutSign(text)
	if len(digits) == len(text) {
		hours, isKnown := zoneHours[text]
		m.offset = hours * 3600
		return isKnown
	}
	if len(digits) != 2 && len(digits) != 4 && (len(digits) != 5 || digits[2] != ':') {
		return false
	}
	hours, minutes := number(digits[:2]), number(digits[max(2, len(digits)-2):])
	m.offset = hours*3600 + minutes*60
	if text[0] == '-' {
		m.offset = -m.offset
	}
	return min(hours, minutes) >= 0 && hours <= mostHours && minutes < 60
}

// readCompact reads 20240131T080000Z, and XMLTV's 20240131080000 +0100.
func (m *moment) readCompact(text string) bool {
	digits, rest := cutDigits(text)
	clock := ""
	if len(digits) == len("20240131") && strings.HasPrefix(rest, "T") {
		clock, rest = cutDigits(rest[1:])
	} else if len(digits) == len("20240131080000") && len(rest) >= len("+0100") {
		clock = digits[8:]
	}
	return len(clock) == len("080000") && number(digits[:4]) > 0 && m.setDate(number(digits[:4]), number(digits[4:6]), number(digits[6:8])) &&
		m.readClockAndZone(clock[:2]+":"+clock[2:4]+":"+clock[4:]+rest)
}

var worded = regexp.MustCompile(`^(?:([A-Za-z]{3,9}),? *)?(\d\d?)(?: +|-)([A-Za-z]{3,9})(?: +|-)(\d{4}|\d\d)(?: +(\d\d?:\S+)(?: +(\S+))?(?: +\(.*\))?)?$`)

// readWorded reads the dates of RFC 822, such as "Wed, 03 Jan 2024 10:00:00 GMT", and those with fewer parts.
func (m *moment) readWorded(text string) bool {
	parts := worded.FindStringSubmatch(text)
	if parts == nil || parts[1] != "" && indexOfName(calendar.DayNames, parts[1]) < 0 {
		return false
	}
	year, clock := number(parts[4]), parts[5]
	if len(parts[4]) == 2 {
		// Without a time it is not RFC 822's, and the first number may be the year.
		if clock == "" {
			return false
		}
		// RFC 2822 says which century is meant.
		year += 1900
		if year < 1950 {
			year += 100
		}
	}
	if strings.IndexByte(clock, ':') == 1 {
		clock = "0" + clock
	}
	return year > 0 && m.setDate(year, indexOfName(calendar.MonthNames, parts[3])+1, number(parts[2])) &&
		(clock == "" || m.readClockAndZone(clock+parts[6]))
}

// indexOfName finds the name of a month or a day, which may be cut short.
func indexOfName(names []string, word string) int {
	return slices.IndexFunc(names, func(name string) bool { return len(word) <= len(name) && strings.EqualFold(name[:len(word)], word) })
}
