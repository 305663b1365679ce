package types

import (
	"encoding/binary"
	"fmt"
	"strconv"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
)

// monthsAndDays marks an interval whose microseconds are the Value's word.
type monthsAndDays uint64

// Span makes an interval, which must be in range.
func Span(i calendar.Interval) Value {
	return Value{word: uint64(i.Micros), ref: monthsAndDays(uint64(i.Months)<<32 | uint64(uint32(i.Days)))}
}

// Span returns what Span was given.
func (v Value) Span() calendar.Interval {
	packed, _ := v.ref.(monthsAndDays)
	return calendar.Interval{Months: int64(packed) >> 32, Days: int64(int32(packed)), Micros: v.Int()}
}

func intervalCodec() codec {
	return codec{
		parse: func(text string, env *Env) (Value, error) { return parseIntervalAs(text, NoTypmod, env) },
		appendText: func(dst []byte, v Value, env *Env) ([]byte, error) {
			return intervalWriters[env.IntervalStyle](dst, v.Span()), nil
		},
		parseBinary: func(data []byte, _ *Env) (Value, error) {
			if len(data) != int(Interval.Size) {
				return Null, errBinary()
			}
			days, months := int32(binary.BigEndian.Uint32(data[8:])), int32(binary.BigEndian.Uint32(data[12:]))
			return Span(calendar.Interval{Months: int64(months), Days: int64(days), Micros: int64(binary.BigEndian.Uint64(data))}), nil
		},
		appendBinary: func(dst []byte, v Value, _ *Env) ([]byte, error) {
			i := v.Span()
			return appendInt32(appendInt32(binary.BigEndian.AppendUint64(dst, v.word), int(i.Days)), int(i.Months)), nil
		},
		compare: func(a, b Value) int { return a.Span().Cmp(b.Span()) },
		appendKey: func(dst []byte, v Value) []byte {
			days, micros := v.Span().Span()
			return appendIntKey(appendIntKey(dst, days), micros)
		},
		storage: storage{
			appendStored: func(dst []byte, v Value) ([]byte, error) {
				i := v.Span()
				return binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(dst, i.Months), i.Days), i.Micros), nil
			},
			readStored: func(src string) (Value, string, error) {
				// After a failure the rest is empty, so the last read fails too.
				months, rest, _ := readVarint(src)
				days, rest, _ := readVarint(rest)
				micros, rest, err := readVarint(rest)
				return Span(calendar.Interval{Months: months, Days: days, Micros: micros}), rest, err
			},
		},
		modifier: &modifier{encodeIntervalTypmod, formatIntervalTypmod, fitInterval},
	}
}

// An interval's modifier is a mask of fields above 16 bits of precision.
const (
	allIntervalFields = 0x7fff
	fullPrecision     = 0xffff
)

// intervalFields gives the bits that PostgreSQL's grammar sets, from large to small.
var intervalFields = []struct {
	bit  int32
	unit calendar.Unit
	name string
}{
	{1 << 2, calendar.Years, "year"}, {1 << 1, calendar.Months, "month"}, {1 << 3, calendar.Days, "day"},
	{1 << 10, calendar.Hours, "hour"}, {1 << 11, calendar.Minutes, "minute"}, {1 << 12, calendar.Seconds, "second"},
}

func intervalRange(typmod int32) (first, last calendar.Unit, spelled string) {
	if typmod < 0 || typmod>>16 == allIntervalFields {
		return first, last, ""
	}
	var suffix string
	for _, field := range intervalFields {
		switch {
		case typmod>>16&field.bit == 0:
		case first == calendar.NoUnit:
			first, last, spelled = field.unit, field.unit, " "+field.name
		default:
			last, suffix = field.unit, " to "+field.name
		}
	}
	return first, last, spelled + suffix
}

func encodeIntervalTypmod(numbers []int32) (int32, error) {
	switch {
	case len(numbers) > 2 || numbers[0] <= 0 || numbers[0] > allIntervalFields || numbers[len(numbers)-1] < 0:
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, "invalid INTERVAL type modifier")
	case len(numbers) == 2:
		return numbers[0]<<16 | min(numbers[1], maxSecondDigits), nil
	case numbers[0] == allIntervalFields:
		return NoTypmod, nil
	}
	return numbers[0]<<16 | fullPrecision, nil
}

func formatIntervalTypmod(typmod int32) string {
	_, _, spelled := intervalRange(typmod)
	if precision := typmod & fullPrecision; precision != fullPrecision {
		return fmt.Sprintf("interval%s(%d)", spelled, precision)
	}
	return "interval" + spelled
}

func fitInterval(v Value, typmod int32, _ bool) (Value, error) {
	i := v.Span()
	if _, last, _ := intervalRange(typmod); last > calendar.Seconds {
		i = i.Truncate(last)
	}
	i.Micros = calendar.RoundFraction(i.Micros, int(typmod&fullPrecision))
	return Span(i), nil
}

// parseIntervalAs needs the modifier, which says what a bare number counts.
func parseIntervalAs(text string, typmod int32, env *Env) (Value, error) {
	first, last, _ := intervalRange(typmod)
	i, err := calendar.IntervalParser{First: first, Last: last, LeadingSignCoversAll: env.IntervalStyle == IntervalSQLStandard}.Parse(text)
	if err != nil {
		return Null, err
	}
	return Interval.ApplyTypmod(Span(i), typmod, AsAssigned)
}

var intervalWriters = [...]func(dst []byte, i calendar.Interval) []byte{
	IntervalPostgres:        appendIntervalPostgres,
	IntervalPostgresVerbose: appendIntervalVerbose,
	IntervalSQLStandard:     appendIntervalStandard,
	IntervalISO8601:         appendIntervalISO,
}

// intervalParts returns years, months, days, hours, minutes, and seconds in microseconds.
func intervalParts(i calendar.Interval) [6]int64 {
	hours, minutes, _, _ := calendar.Clock(i.Micros)
	return [6]int64{i.Months / 12, i.Months % 12, i.Days, hours, minutes, i.Micros % calendar.Minute}
}

var intervalPartNames = [...]string{"year", "mon", "day", "hour", "min"}

func appendAmount(dst []byte, n int64, name string) []byte {
	dst = append(append(strconv.AppendInt(dst, n, 10), ' '), name...)
	if n != 1 {
		dst = append(dst, 's')
	}
	return dst
}

func appendSignedSeconds(dst []byte, micros int64) []byte {
	if micros < 0 {
		dst = append(dst, '-')
	}
	return appendSeconds(dst, max(micros, -micros), 1)
}

func appendIntervalPostgres(dst []byte, i calendar.Interval) []byte {
	start, afterNegative, parts := len(dst), false, intervalParts(i)
	begin := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if afterNegative && n > 0 {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	for part, n := range parts[:3] {
		if n != 0 {
			begin(n)
			dst = appendAmount(dst, n, intervalPartNames[part])
		}
	}
	if i.Micros == 0 && len(dst) > start {
		return dst
	}
	begin(i.Micros)
	if i.Micros < 0 {
		dst = append(dst, '-')
	}
	return appendHours(dst, i.Micros, 2)
}

func appendIntervalVerbose(dst []byte, i calendar.Interval) []byte {
	dst = append(dst, '@')
	var sign int64
	for part, n := range intervalParts(i) {
		if n == 0 {
			continue
		}
		if sign == 0 {
			sign = n / max(n, -n)
		}
		dst = append(dst, ' ')
		if part < len(intervalPartNames) {
			dst = appendAmount(dst, n*sign, intervalPartNames[part])
		} else {
			dst = append(appendSignedSeconds(dst, n*sign), " sec"...)
			if max(n, -n) != calendar.Second {
				dst = append(dst, 's')
			}
		}
	}
	return append(dst, [...]string{" ago", " 0", ""}[sign+1]...)
}

func appendIntervalStandard(dst []byte, i calendar.Interval) []byte {
	negative, positive := min(i.Months, i.Days, i.Micros) < 0, max(i.Months, i.Days, i.Micros) > 0
	months, days := max(i.Months, -i.Months), max(i.Days, -i.Days)
	sign := func(n int64) byte { return "+-"[Bool(n < 0).Int()] }
	switch {
	case !negative && !positive:
		return append(dst, '0')
	case negative && positive || months != 0 && (days != 0 || i.Micros != 0):
		dst = fmt.Appendf(dst, "%c%d-%d %c%d %c", sign(i.Months), months/12, months%12, sign(i.Days), days, sign(i.Micros))
		return appendHours(dst, i.Micros, 1)
	case negative:
		dst = append(dst, '-')
	}
	if months != 0 {
		return fmt.Appendf(dst, "%d-%d", months/12, months%12)
	}
	if days != 0 {
		dst = fmt.Appendf(dst, "%d ", days)
	}
	return appendHours(dst, i.Micros, 1)
}

func appendIntervalISO(dst []byte, i calendar.Interval) []byte {
	if i == (calendar.Interval{}) {
		return append(dst, "PT0S"...)
	}
	dst = append(dst, 'P')
	for part, n := range intervalParts(i) {
		letter := "YMDHMS"[part]
		if letter == 'H' && i.Micros != 0 {
			dst = append(dst, 'T')
		}
		if n != 0 && letter == 'S' {
			dst = append(appendSignedSeconds(dst, n), letter)
		} else if n != 0 {
			dst = append(strconv.AppendInt(dst, n, 10), letter)
		}
	}
	return dst
}
