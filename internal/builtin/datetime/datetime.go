package datetime

import (
	"math"
	"time"
	"unicode"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

func errDateTimeRange(format string, args ...any) error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, format, args...)
}

func dateTimeFunctions() []builtin.Function {
	family := builtin.Family{
		"now() timestamptz stable; transaction_timestamp() timestamptz stable": func(c *builtin.Call, _ []value) (value, error) {
			return types.Int(c.Env.TransactionStart), nil
		},
		"statement_timestamp() timestamptz stable": func(c *builtin.Call, _ []value) (value, error) {
			return types.Int(c.Env.StatementStart), nil
		},
		"clock_timestamp() timestamptz volatile": func(*builtin.Call, []value) (value, error) {
			return types.Int(types.FromTime(time.Now())), nil
		},
		"timeofday() text volatile": func(c *builtin.Call, _ []value) (value, error) {
			return types.Text(time.Now().In(c.Env.Zone).Format("Mon Jan 02 15:04:05.000000 2006 MST")), nil
		},
		"isfinite(date) bool": func(_ *builtin.Call, args []value) (value, error) {
			return types.Bool(!calendar.IsInfiniteDate(args[0].Int())), nil
		},
		"isfinite(interval) bool": func(*builtin.Call, []value) (value, error) { return types.Bool(true), nil },
		"isfinite(timestamp) bool; isfinite(timestamptz) bool": func(_ *builtin.Call, args []value) (value, error) {
			return types.Bool(!calendar.IsInfinite(args[0].Int())), nil
		},
		"justify_hours(interval) interval":    ofInterval(calendar.Interval.JustifyHours),
		"justify_days(interval) interval":     ofInterval(calendar.Interval.JustifyDays),
		"justify_interval(interval) interval": ofInterval(calendar.Interval.Justify),
		"age(timestamp, timestamp) interval; age(timestamptz, timestamptz) interval; " +
			"age(timestamp) interval stable; age(timestamptz) interval stable": age,
		"date_bin(interval, timestamp, timestamp) timestamp; date_bin(interval, timestamptz, timestamptz) timestamptz": dateBin,

		"make_date(year int4, month int4, day int4) date": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntResult(makeDate(args))
		},
		"make_time(hour int4, min int4, sec float8) time": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntResult(makeTime(args))
		},
		"make_timestamp(" + timestampFields + ") timestamp; make_timestamptz(" + timestampFields + ") timestamptz stable; " +
			"make_timestamptz(" + timestampFields + ", timezone text) timestamptz stable": makeTimestamp,
		"make_interval(years int4 = 0, months int4 = 0, weeks int4 = 0, days int4 = 0, hours int4 = 0, mins int4 = 0, secs float8 = 0) interval": makeInterval,
		"to_timestamp(float8) timestamptz": fromUnixTime,
	}
	for _, t := range []string{"time", "timetz", "timestamp", "timestamptz"} {
		family["overlaps("+t+", "+t+", "+t+", "+t+") bool nulls"] = overlaps
		if t != "timetz" {
			family["overlaps("+t+", interval, "+t+", interval) bool stable nulls; overlaps("+t+", "+t+", "+t+", interval) bool stable nulls; "+
				"overlaps("+t+", interval, "+t+", "+t+") bool stable nulls"] = overlaps
		}
	}
	for _, t := range []string{"text", "interval"} {
		family["timezone("+t+", timestamptz) timestamp; timezone("+t+", timestamp) timestamptz; timezone("+t+", timetz) timetz stable"] = atTimeZone
	}
	return append(builtin.Scalars(family), dateTimeOperators()...)
}

const timestampFields = "year int4, month int4, mday int4, hour int4, min int4, sec float8"

func ofInterval(function func(calendar.Interval) calendar.Interval) builtin.ScalarFunc {
	return func(_ *builtin.Call, args []value) (value, error) {
		return builtin.IntervalResult(function(args[0].Span()).Check())
	}
}

func addDays(date, days int64) (value, error) {
	if calendar.IsInfiniteDate(date) {
		return types.Int(date), nil
	}
	return builtin.IntResult(calendar.CheckDate(date + days))
}

// shift adds an interval to a value of any date or time type.
func shift(t *types.Type, v value, i calendar.Interval, env *types.Env) (value, error) {
	switch t {
	case types.Date:
		midnight, err := calendar.Midnight(v.Int())
		if err != nil {
			return types.Null, err
		}
		return builtin.IntResult(i.AddTo(midnight, time.UTC))
	case types.Time:
		return builtin.TimeOfDay(v.Int() + i.Micros%calendar.Day), nil
	case types.Timetz:
		clock, offset := v.ZonedTime()
		return types.ZonedTime(builtin.TimeOfDay(clock+i.Micros%calendar.Day).Int(), offset), nil
	case types.Timestamp:
		return builtin.IntResult(i.AddTo(v.Int(), time.UTC))
	case types.Timestamptz:
		return builtin.IntResult(i.AddTo(v.Int(), env.Zone))
	}
	return builtin.IntervalResult(v.Span().Add(i))
}

func dateTimeOperators() []builtin.Function {
	plusDays := func(_ *builtin.Call, args []value) (value, error) {
		return addDays(args[0].Int(), args[1].Int())
	}
	plusTime := func(c *builtin.Call, args []value) (value, error) {
		return shift(types.Date, args[0], calendar.Interval{Micros: args[1].Int()}, c.Env)
	}
	plusZonedTime := func(c *builtin.Call, args []value) (value, error) {
		clock, offset := args[1].ZonedTime()
		return shift(types.Date, args[0], calendar.Interval{Micros: clock - int64(offset)*calendar.Second}, c.Env)
	}
	times := func(_ *builtin.Call, args []value) (value, error) {
		return builtin.IntervalResult(args[0].Span().Scale(func(f float64) float64 { return f * args[1].Float() }))
	}
	family := builtin.Family{
		"+(date, int4) date": plusDays,
		"+(int4, date) date": builtin.Swapped(plusDays),
		"-(date, int4) date": func(_ *builtin.Call, args []value) (value, error) {
			return addDays(args[0].Int(), -args[1].Int())
		},
		"-(date, date) int4": func(_ *builtin.Call, args []value) (value, error) {
			if calendar.IsInfiniteDate(args[0].Int()) || calendar.IsInfiniteDate(args[1].Int()) {
				return types.Null, errDateTimeRange("cannot subtract infinite dates")
			}
			return types.Int(args[0].Int() - args[1].Int()), nil
		},
		"+(date, time) timestamp; timestamp(date, time) timestamp": plusTime,
		"+(time, date) timestamp":                                  builtin.Swapped(plusTime),
		"+(date, timetz) timestamptz":                              plusZonedTime,
		"+(timetz, date) timestamptz":                              builtin.Swapped(plusZonedTime),
		"-(time, time) interval": func(_ *builtin.Call, args []value) (value, error) {
			return types.Span(calendar.Interval{Micros: args[0].Int() - args[1].Int()}), nil
		},
		"-(timestamp, timestamp) interval; -(timestamptz, timestamptz) interval": func(_ *builtin.Call, args []value) (value, error) {
			if calendar.IsInfinite(args[0].Int()) || calendar.IsInfinite(args[1].Int()) {
				return types.Null, errDateTimeRange("cannot subtract infinite timestamps")
			}
			difference, err := calendar.Interval{Micros: args[0].Int()}.Sub(calendar.Interval{Micros: args[1].Int()})
			return types.Span(difference.JustifyHours()), err
		},
		"-(interval) interval": func(_ *builtin.Call, args []value) (value, error) {
			return builtin.IntervalResult(calendar.Interval{}.Sub(args[0].Span()))
		},
		"*(interval, float8) interval": times,
		"*(float8, interval) interval": builtin.Swapped(times),
		"/(interval, float8) interval": func(_ *builtin.Call, args []value) (value, error) {
			if args[1].Float() == 0 {
				return types.Null, builtin.ErrDivisionByZero()
			}
			return builtin.IntervalResult(args[0].Span().Scale(func(f float64) float64 { return f / args[1].Float() }))
		},
	}
	for t, result := range map[*types.Type]string{
		types.Date: "timestamp", types.Time: "time", types.Timetz: "timetz", types.Timestamp: "timestamp",
		types.Timestamptz: "timestamptz stable", types.Interval: "interval",
	} {
		plus := func(c *builtin.Call, args []value) (value, error) {
			return shift(t, args[0], args[1].Span(), c.Env)
		}
		family["+(interval, "+t.Name+") "+result] = builtin.Swapped(plus)
		family["+("+t.Name+", interval) "+result] = plus
		family["-("+t.Name+", interval) "+result] = func(c *builtin.Call, args []value) (value, error) {
			if t == types.Interval {
				return builtin.IntervalResult(args[0].Span().Sub(args[1].Span()))
			}
			return shift(t, args[0], args[1].Span().Neg(), c.Env)
		}
	}
	return builtin.Scalars(family)
}

func age(c *builtin.Call, args []value) (value, error) {
	zone := c.ZoneOf(0)
	later := calendar.DateOfTimestamp(calendar.ToLocal(c.Env.TransactionStart, c.Env.Zone)) * calendar.Day
	if len(args) == 2 {
		later = calendar.ToLocal(args[0].Int(), zone)
	}
	earlier := calendar.ToLocal(args[len(args)-1].Int(), zone)
	if calendar.IsInfinite(later) || calendar.IsInfinite(earlier) {
		return types.Null, errDateTimeRange("timestamp out of range")
	}
	return types.Span(calendar.Age(later, earlier)), nil
}

func dateBin(_ *builtin.Call, args []value) (value, error) {
	stride, timestamp, origin := args[0].Span(), args[1].Int(), args[2].Int()
	width, exact := builtin.MultiplyIntegers(stride.Days, calendar.Day)
	width += stride.Micros
	switch {
	case calendar.IsInfinite(timestamp):
		return args[1], nil
	case calendar.IsInfinite(origin):
		return types.Null, errDateTimeRange("origin out of range")
	case stride.Months != 0:
		return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case !exact || (timestamp-origin < timestamp) != (origin > 0):
		return types.Null, calendar.ErrIntervalRange()
	case width <= 0:
		return types.Null, errDateTimeRange("stride must be greater than zero")
	}
	_, excess := calendar.FloorDiv(timestamp-origin, width)
	return builtin.IntResult(calendar.TimestampOf(0, timestamp-excess))
}

func makeDate(args []value) (int64, error) {
	written, month, day := int(args[0].Int()), int(args[1].Int()), int(args[2].Int())
	year := written
	if year < 0 {
		year++
	}
	if written == 0 || !calendar.IsValidDay(year, month, day) {
		return 0, errDateTimeRange("date field value out of range: %d-%02d-%02d", written, month, day)
	}
	return calendar.CheckDate(calendar.DateOf(year, month, day))
}

func makeTime(args []value) (int64, error) {
	hour, minute, second := args[0].Int(), args[1].Int(), args[2].Float()
	clock := hour*calendar.Hour + minute*calendar.Minute + int64(math.RoundToEven(second*1e6))
	if valid := hour >= 0 && hour <= 24 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && clock <= calendar.Day; !valid {
		return 0, errDateTimeRange("time field value out of range: %d:%02d:%02g", hour, minute, second)
	}
	return clock, nil
}

func makeTimestamp(c *builtin.Call, args []value) (value, error) {
	date, err := makeDate(args)
	if err != nil {
		return types.Null, err
	}
	clock, err := makeTime(args[3:])
	if err != nil {
		return types.Null, err
	}
	zone := time.UTC
	if name := builtin.OptionalArg(args, 6, types.Null).Text(); name != "" && (name[0] == '+' || name[0] == '-') {
		moment, err := calendar.Parser{TypeName: "time zone", TimeOnly: true, Zone: zone}.Parse("00:00" + name)
		if err != nil {
			return types.Null, builtin.ErrParameter(`time zone "%s" not recognized`, name)
		}
		clock -= int64(moment.Offset()) * calendar.Second
	} else if name != "" && unicode.IsDigit(rune(name[0])) {
		return types.Null, builtin.ErrParameter(`a numeric time zone must begin with a sign: "%s"`, name)
	} else if len(args) > 6 {
		if zone, err = findZone(name); err != nil {
			return types.Null, err
		}
	} else if c.Result == types.Timestamptz {
		zone = c.Env.Zone
	}
	return builtin.IntResult(calendar.LocalInstant(date, clock, zone))
}

func makeInterval(_ *builtin.Call, args []value) (value, error) {
	micros := math.RoundToEven(args[6].Float() * 1e6)
	if math.IsNaN(micros) || math.Abs(micros) >= math.MaxInt64 {
		return types.Null, calendar.ErrIntervalRange()
	}
	return builtin.IntervalResult(calendar.Interval{
		Months: args[0].Int()*12 + args[1].Int(),
		Days:   args[2].Int()*7 + args[3].Int(),
		Micros: args[4].Int()*calendar.Hour + args[5].Int()*calendar.Minute,
	}.Add(calendar.Interval{Micros: int64(micros)}))
}

func fromUnixTime(_ *builtin.Call, args []value) (value, error) {
	seconds := args[0].Float()
	micros := math.RoundToEven((seconds + float64(calendar.UnixEpoch*86400)) * 1e6)
	switch {
	case math.IsInf(seconds, 1):
		return types.Int(calendar.TimestampInfinity), nil
	case math.IsInf(seconds, -1):
		return types.Int(calendar.TimestampNegativeInfinity), nil
	case math.IsNaN(seconds) || math.Abs(micros) >= math.MaxInt64:
		return types.Null, errDateTimeRange(`timestamp out of range: "%g"`, seconds)
	}
	return builtin.IntResult(calendar.TimestampOf(0, int64(micros)))
}

func findZone(name string) (*time.Location, error) {
	if zone := calendar.FindZoneOrAbbreviation(name); zone != nil {
		return zone, nil
	}
	return nil, builtin.ErrParameter(`time zone "%s" not recognized`, name)
}

func atTimeZone(c *builtin.Call, args []value) (_ value, err error) {
	if c.ArgTypes[1] != types.Timetz && calendar.IsInfinite(args[1].Int()) {
		return args[1], nil
	}
	var zone *time.Location
	if c.ArgTypes[0] == types.TextType {
		zone, err = builtin.Prepared(c, args[0].Text(), findZone)
	} else {
		zone, err = builtin.Prepared(c, args[0].Span(), func(offset calendar.Interval) (*time.Location, error) {
			if offset.Months != 0 || offset.Days != 0 || max(offset.Micros, -offset.Micros) > calendar.Day {
				return nil, builtin.ErrParameter("interval time zone must not include months or days")
			}
			return time.FixedZone("", int(offset.Micros/calendar.Second)), nil
		})
	}
	switch {
	case err != nil:
		return types.Null, err
	case c.Result == types.Timestamp:
		return types.Int(calendar.ToLocal(args[1].Int(), zone)), nil
	case c.Result == types.Timestamptz:
		return builtin.IntResult(calendar.FromLocal(args[1].Int(), zone))
	}
	clock, from := args[1].ZonedTime()
	_, to := calendar.ZoneAt(c.Env.TransactionStart, zone)
	return types.ZonedTime(builtin.TimeOfDay(clock+int64(to-from)*calendar.Second).Int(), to), nil
}

// overlaps takes two periods, each a start and an end or a length. An end may be unknown.
func overlaps(c *builtin.Call, args []value) (_ value, err error) {
	var starts, ends [2]value
	for i := range starts {
		start, end := args[2*i], args[2*i+1]
		if c.ArgTypes[2*i+1] == types.Interval {
			if start.IsNull() {
				return types.Null, nil
			}
			if !end.IsNull() {
				if end, err = shift(c.ArgTypes[0], start, end.Span(), c.Env); err != nil {
					return types.Null, err
				}
			}
		}
		if start.IsNull() || !end.IsNull() && end.Int() < start.Int() {
			start, end = end, start
		}
		starts[i], ends[i] = start, end
		if start.IsNull() {
			return types.Null, nil
		}
	}
	first := types.Bool(starts[0].Int() > starts[1].Int()).Int()
	if starts[0].Int() != starts[1].Int() && !ends[first].IsNull() && starts[1-first].Int() < ends[first].Int() {
		return types.Bool(true), nil
	}
	if builtin.CountNulls(ends[:]) > 0 {
		return types.Null, nil
	}
	return types.Bool(starts[0].Int() == starts[1].Int()), nil
}
