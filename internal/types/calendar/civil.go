// Package calendar is date and time arithmetic as PostgreSQL does it: the proleptic
// Gregorian calendar, time zones, intervals, and the many ways to write them.
//
// A date counts days, and a timestamp microseconds, from 2000-01-01. A time counts
// microseconds from midnight. An offset is seconds east of Greenwich.
package calendar

import (
	"math"

	"xpg/internal/sqlerr"
)

// Lengths of time, in microseconds.
const (
	Second int64 = 1e6
	Minute       = 60 * Second
	Hour         = 60 * Minute
	Day          = 24 * Hour
)

// The infinite dates and timestamps.
const (
	DateInfinity              int64 = math.MaxInt32
	DateNegativeInfinity      int64 = math.MinInt32
	TimestampInfinity         int64 = math.MaxInt64
	TimestampNegativeInfinity int64 = math.MinInt64
)

// Landmarks, as dates. Dates and timestamps both begin on Julian day 0.
const (
	JulianEpoch     int64 = -2451545
	UnixEpoch       int64 = -10957
	endOfDates      int64 = 2145031949
	endOfTimestamps int64 = 106751983
)

// The English names, from January and from Sunday.
var (
	MonthNames = []string{"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"}
	DayNames   = []string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
)

// FloorDiv divides by a positive number, rounding down, so the remainder is never negative.
func FloorDiv(a, b int64) (quotient, remainder int64) {
	quotient, remainder = a/b, a%b
	if remainder < 0 {
		return quotient - 1, remainder + b
	}
	return quotient, remainder
}

// Counting years from March puts the leap day last; 400 years repeat exactly.
const (
	daysPerEra       = 146097
	daysBeforeMarch1 = 60
)

// DateOf returns the date of a day. Year 0 is 1 BC. The day may overrun its month.
func DateOf(year, month, day int) int64 {
	years, sinceMarch := FloorDiv(int64(year-2000)*12+int64(month-3), 12)
	era, yearOfEra := FloorDiv(years, 400)
	return era*daysPerEra + yearOfEra*365 + yearOfEra/4 - yearOfEra/100 + (153*sinceMarch+2)/5 + int64(day-1) + daysBeforeMarch1
}

// Civil is the inverse of DateOf.
func Civil(date int64) (year, month, day int) {
	era, dayOfEra := FloorDiv(date-daysBeforeMarch1, daysPerEra)
	yearOfEra := (dayOfEra - dayOfEra/1460 + dayOfEra/36524 - dayOfEra/(daysPerEra-1)) / 365
	dayOfYear := dayOfEra - (365*yearOfEra + yearOfEra/4 - yearOfEra/100)
	sinceMarch := (5*dayOfYear + 2) / 153
	return int(2000 + era*400 + yearOfEra + (sinceMarch+2)/12), int((sinceMarch+2)%12 + 1), int(dayOfYear - (153*sinceMarch+2)/5 + 1)
}

// DaysInMonth returns the length of a month.
func DaysInMonth(year, month int) int { return int(DateOf(year, month+1, 1) - DateOf(year, month, 1)) }

// IsValidDay reports whether the calendar has such a day.
func IsValidDay(year, month, day int) bool {
	return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= DaysInMonth(year, month))
}

// Weekday counts from 0 on Sunday.
func Weekday(date int64) int {
	_, weekday := FloorDiv(date+6, 7)
	return int(weekday)
}

// ISOWeekday counts from 1 on Monday.
func ISOWeekday(date int64) int { return (Weekday(date)+6)%7 + 1 }

// ISOWeek returns the ISO 8601 year and week: those of the week's Thursday.
func ISOWeek(date int64) (year, week int) {
	thursday := date + int64(4-ISOWeekday(date))
	year, _, _ = Civil(thursday)
	return year, int(thursday-DateOf(year, 1, 1))/7 + 1
}

// ISOYearStart returns the Monday of an ISO year's first week.
func ISOYearStart(year int) int64 {
	fourth := DateOf(year, 1, 4)
	return fourth - int64(ISOWeekday(fourth)-1)
}

// Clock splits a length of time. Every part has the sign of the whole.
func Clock(micros int64) (hour, minute, second, fraction int64) {
	return micros / Hour, micros % Hour / Minute, micros % Minute / Second, micros % Second
}

// IsInfiniteDate reports whether a date is one of the infinities.
func IsInfiniteDate(date int64) bool { return date == DateInfinity || date == DateNegativeInfinity }

// IsInfinite reports whether a timestamp is one of the infinities.
func IsInfinite(timestamp int64) bool {
	return timestamp == TimestampInfinity || timestamp == TimestampNegativeInfinity
}

// CheckDate refuses a finite date that is out of range.
func CheckDate(date int64) (int64, error) {
	if date < JulianEpoch || date >= endOfDates {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range")
	}
	return date, nil
}

// TimestampOf returns a date's midnight plus any length of time, if that is in range.
func TimestampOf(date, micros int64) (int64, error) {
	days, micros := FloorDiv(micros, Day)
	date += days
	if date < JulianEpoch || date >= endOfTimestamps {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp out of range")
	}
	return date*Day + micros, nil
}

// Midnight converts a date, which may be infinite, to a timestamp.
func Midnight(date int64) (int64, error) {
	switch date {
	case DateInfinity:
		return TimestampInfinity, nil
	case DateNegativeInfinity:
		return TimestampNegativeInfinity, nil
	}
	return TimestampOf(date, 0)
}

// DateOfTimestamp converts a timestamp, which may be infinite, to its date.
func DateOfTimestamp(timestamp int64) int64 {
	switch timestamp {
	case TimestampInfinity:
		return DateInfinity
	case TimestampNegativeInfinity:
		return DateNegativeInfinity
	}
	date, _ := FloorDiv(timestamp, Day)
	return date
}

// RoundFraction rounds microseconds to that many digits of a second, half away from zero.
func RoundFraction(micros int64, digits int) int64 {
	if digits >= 6 || IsInfinite(micros) {
		return micros
	}
	unit := int64(math.Pow10(6 - digits))
	return micros/unit*unit + micros%unit*2/unit*unit
}
