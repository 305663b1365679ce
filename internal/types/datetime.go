package types

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
)

const maxSecondDigits = 6

// A timetz packs its time in UTC above its offset, so that it sorts as an integer.
const (
	offsetBits = 18
	offsetBias = 1 << (offsetBits - 1)
)

// ZonedTime makes a timetz of a time of day and an offset in seconds east.
func ZonedTime(clock int64, offset int) Value {
	return Int((clock-int64(offset)*calendar.Second)<<offsetBits | int64(offsetBias-offset))
}

// ZonedTime returns what ZonedTime was given.
func (v Value) ZonedTime() (clock int64, offset int) {
	offset = offsetBias - int(v.word&(1<<offsetBits-1))
	return v.Int()>>offsetBits + int64(offset)*calendar.Second, offset
}

// momentCodec serves a date or time type. fromMoment takes what the type keeps of the
// input, and valid checks what arrives in binary.
func momentCodec(t *Type, errorName string, fromMoment func(calendar.Moment) (int64, error), valid func(int64) bool,
	appendText func(dst []byte, v Value, env *Env) []byte) codec {
	c := integerCodec(t)
	parseInteger := c.parseBinary
	c.parse = func(text string, env *Env) (Value, error) {
		moment, err := calendar.Parser{
			TypeName: errorName, TimeOnly: t == Time || t == Timetz, Zone: env.Zone, Now: env.TransactionStart,
			DayFirst: env.DateOrder == OrderDMY, YearFirst: env.DateOrder == OrderYMD,
		}.Parse(text)
		if err != nil {
			return Null, err
		}
		n, err := fromMoment(moment)
		if err != nil {
			return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, `%w: "%s"`, err, text)
		}
		return Int(n), nil
	}
	c.parseBinary = func(data []byte, env *Env) (Value, error) {
		v, err := parseInteger(data, env)
		if err == nil && !valid(v.Int()) {
			return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "%s out of range", errorName)
		}
		return v, err
	}
	c.appendText = func(dst []byte, v Value, env *Env) ([]byte, error) { return appendText(dst, v, env), nil }
	if t != Date {
		c.modifier = precisionModifier(t)
	}
	return c
}

func dateCodec() codec {
	check := func(date int64) (int64, error) {
		if calendar.IsInfiniteDate(date) {
			return date, nil
		}
		return calendar.CheckDate(date)
	}
	return momentCodec(Date, "date",
		func(m calendar.Moment) (int64, error) { return check(m.Date) },
		func(date int64) bool { _, err := check(date); return err == nil },
		appendDate)
}

func timestampCodec(t *Type, errorName string) codec {
	return momentCodec(t, errorName,
		func(m calendar.Moment) (int64, error) {
			if calendar.IsInfiniteDate(m.Date) {
				return calendar.Midnight(m.Date)
			}
			if t == Timestamptz {
				m.Clock -= int64(m.Offset()) * calendar.Second
			}
			return calendar.TimestampOf(m.Date, m.Clock)
		},
		func(timestamp int64) bool {
			_, err := calendar.TimestampOf(0, timestamp)
			return err == nil || calendar.IsInfinite(timestamp)
		},
		func(dst []byte, v Value, env *Env) []byte {
			return appendTimestamp(dst, v.Int(), t == Timestamptz, env)
		})
}

func isTimeOfDay(clock int64) bool { return clock >= 0 && clock <= calendar.Day }

func timeCodec() codec {
	return momentCodec(Time, "time", func(m calendar.Moment) (int64, error) { return m.Clock, nil }, isTimeOfDay,
		func(dst []byte, v Value, _ *Env) []byte { return appendClock(dst, v.Int()) })
}

func timetzCodec() codec {
	c := momentCodec(Timetz, Timetz.SQLName,
		func(m calendar.Moment) (int64, error) { return ZonedTime(m.Clock, m.Offset()).Int(), nil }, nil,
		func(dst []byte, v Value, _ *Env) []byte {
			clock, offset := v.ZonedTime()
			return calendar.AppendOffset(appendClock(dst, clock), offset, calendar.MinutesIfAny)
		})
	c.parseBinary = func(data []byte, _ *Env) (Value, error) {
		if len(data) != int(Timetz.Size) {
			return Null, errBinary()
		}
		clock, west := int64(binary.BigEndian.Uint64(data)), int(int32(binary.BigEndian.Uint32(data[8:])))
		if !isTimeOfDay(clock) || max(west, -west) >= 16*3600 {
			return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time out of range")
		}
		return ZonedTime(clock, -west), nil
	}
	c.appendBinary = func(dst []byte, v Value, _ *Env) ([]byte, error) {
		clock, offset := v.ZonedTime()
		return appendInt32(binary.BigEndian.AppendUint64(dst, uint64(clock)), -offset), nil
	}
	return c
}

func precisionModifier(t *Type) *modifier {
	word, zone, _ := strings.Cut(t.SQLName, " ")
	return &modifier{
		encode: func(numbers []int32) (int32, error) {
			if len(numbers) > 1 || numbers[0] < 0 {
				return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid type modifier")
			}
			return min(numbers[0], maxSecondDigits), nil
		},
		format: func(typmod int32) string { return fmt.Sprintf("%s(%d) %s", word, typmod, zone) },
		apply: func(v Value, typmod int32, _ bool) (Value, error) {
			if t == Timetz {
				clock, offset := v.ZonedTime()
				return ZonedTime(calendar.RoundFraction(clock, int(typmod)), offset), nil
			}
			return Int(calendar.RoundFraction(v.Int(), int(typmod))), nil
		},
	}
}

func appendInfinity(dst []byte, sign int64) []byte {
	if sign < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

// appendSeconds writes seconds and their fraction, without final zeros.
func appendSeconds(dst []byte, micros int64, width int) []byte {
	dst = calendar.AppendPadded(dst, micros/calendar.Second, width)
	if fraction := micros % calendar.Second; fraction != 0 {
		dst = calendar.AppendPadded(append(dst, '.'), fraction, maxSecondDigits)
		for dst[len(dst)-1] == '0' {
			dst = dst[:len(dst)-1]
		}
	}
	return dst
}

func appendClock(dst []byte, clock int64) []byte { return appendHours(dst, clock, 2) }

// appendHours writes the magnitude of a length of time as h:mm:ss.
func appendHours(dst []byte, micros int64, width int) []byte {
	hours, minutes, seconds := micros/calendar.Hour, micros%calendar.Hour/calendar.Minute, micros%calendar.Minute
	dst = append(calendar.AppendPadded(dst, max(hours, -hours), width), ':')
	dst = append(calendar.AppendPadded(dst, max(minutes, -minutes), 2), ':')
	return appendSeconds(dst, max(seconds, -seconds), 2)
}

// appendDay writes a date without its era.
func appendDay(dst []byte, date int64, env *Env) []byte {
	year, month, day := calendar.Civil(date)
	if year <= 0 {
		year = 1 - year
	}
	numbers, widths, separator := [3]int{month, day, year}, [3]int{2, 2, 4}, "-/-."[env.DateStyle]
	if env.DateStyle == DateISO {
		numbers, widths = [3]int{year, month, day}, [3]int{4, 2, 2}
	} else if env.DateStyle == DateGerman || env.DateOrder == OrderDMY {
		numbers = [3]int{day, month, year}
	}
	for i, n := range numbers {
		dst = append(calendar.AppendPadded(dst, int64(n), widths[i]), separator)
	}
	return dst[:len(dst)-1]
}

var firstDayAD = calendar.DateOf(1, 1, 1)

func appendEra(dst []byte, date int64) []byte {
	if date < firstDayAD {
		return append(dst, " BC"...)
	}
	return dst
}

func appendDate(dst []byte, v Value, env *Env) []byte {
	if calendar.IsInfiniteDate(v.Int()) {
		return appendInfinity(dst, v.Int())
	}
	return appendEra(appendDay(dst, v.Int(), env), v.Int())
}

func appendTimestamp(dst []byte, timestamp int64, zoned bool, env *Env) []byte {
	if calendar.IsInfinite(timestamp) {
		return appendInfinity(dst, timestamp)
	}
	abbreviation, offset := "", 0
	if zoned {
		abbreviation, offset = calendar.ZoneAt(timestamp, env.Zone)
	}
	date, clock := calendar.FloorDiv(timestamp+int64(offset)*calendar.Second, calendar.Day)
	if env.DateStyle == DatePostgres {
		year, month, day := calendar.Civil(date)
		layout := "%.3[1]s %.3[2]s %02[3]d "
		if env.DateOrder == OrderDMY {
			layout = "%.3[1]s %02[3]d %.3[2]s "
		}
		dst = fmt.Appendf(dst, layout, calendar.DayNames[calendar.Weekday(date)], calendar.MonthNames[month-1], day)
		dst = calendar.AppendPadded(append(appendClock(dst, clock), ' '), int64(max(year, 1-year)), 4)
	} else {
		dst = appendClock(append(appendDay(dst, date, env), ' '), clock)
	}
	if zoned && env.DateStyle == DateISO {
		dst = calendar.AppendOffset(dst, offset, calendar.MinutesIfAny)
	} else if zoned {
		dst = append(append(dst, ' '), abbreviation...)
	}
	return appendEra(dst, date)
}

// AppendXSD appends a finite date or timestamp in the form of XML Schema, which JSON
// uses too: ISO whatever the session's style, with a T, and with minutes in the offset.
func (t *Type) AppendXSD(dst []byte, v Value, env *Env) []byte {
	var iso Env
	timestamp, offset := v.Int(), 0
	switch {
	case t == Date:
		return appendDate(dst, v, &iso)
	case calendar.IsInfinite(timestamp):
		return appendInfinity(dst, timestamp)
	case t == Timestamptz:
		_, offset = calendar.ZoneAt(timestamp, env.Zone)
	}
	date, clock := calendar.FloorDiv(timestamp+int64(offset)*calendar.Second, calendar.Day)
	dst = appendClock(append(appendDay(dst, date, &iso), 'T'), clock)
	if t == Timestamptz {
		dst = calendar.AppendOffset(dst, offset, calendar.AlwaysMinutes)
	}
	return appendEra(dst, date)
}

// LoadZone reads a value of the TimeZone setting: a name, a POSIX zone, hours east, or
// INTERVAL '...'. The zone's String is what SHOW prints.
func LoadZone(name string) (*time.Location, error) {
	const maxHours = 167
	hours, err := strconv.ParseFloat(name, 64)
	if literal, ok := strings.CutPrefix(strings.ToLower(name), "interval"); ok {
		var offset calendar.Interval
		offset, err = calendar.IntervalParser{}.Parse(strings.Trim(literal, " '"))
		hours = float64(offset.Micros) / float64(calendar.Hour)
		if offset.Months != 0 || offset.Days != 0 {
			hours = math.Inf(1)
		}
	}
	if err == nil && math.Abs(hours) <= maxHours {
		return calendar.OffsetZone(int(math.Round(hours * 3600))), nil
	}
	if zone := calendar.FindZone(name); zone != nil {
		return zone, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "TimeZone": "%s"`, name)
}
