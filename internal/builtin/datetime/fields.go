package datetime

import (
	"time"

	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
	"xpg/internal/types/decimal"
)

func dateFieldFunctions() []builtin.Function {
	family := builtin.Family{
		"date_trunc(text, timestamp) timestamp; date_trunc(text, timestamptz) timestamptz stable; " +
			"date_trunc(text, timestamptz, text) timestamptz stable; date_trunc(text, interval) interval": dateTrunc,
	}
	for _, t := range []*types.Type{types.Date, types.Time, types.Timetz, types.Timestamp, types.Timestamptz, types.Interval} {
		trait := ""
		if t == types.Timestamptz {
			trait = " stable"
		}
		family["extract(text, "+t.Name+") numeric"+trait] = func(c *builtin.Call, args []value) (value, error) {
			return extract(c, t, args[0], args[1])
		}
		family["date_part(text, "+t.Name+") float8"+trait] = datePart
	}
	return builtin.Scalars(family)
}

func unitOf(c *builtin.Call, name value, t *types.Type) (calendar.Unit, error) {
	return builtin.Prepared(c, name.Text(), func(name string) (calendar.Unit, error) {
		unit := calendar.FindUnit(name)
		if unit == calendar.NoUnit {
			return unit, builtin.ErrParameter(`unit "%s" not recognized for type %s`, lexical.LowerASCII(name), t)
		}
		return unit, nil
	})
}

func errUnit(name value, t *types.Type) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, `unit "%s" not supported for type %s`, lexical.LowerASCII(name.Text()), t)
}

func datePart(c *builtin.Call, args []value) (value, error) {
	t, v := c.ArgTypes[1], args[1]
	if t == types.Date {
		midnight, err := calendar.Midnight(v.Int())
		if err != nil {
			return types.Null, err
		}
		t, v = types.Timestamp, types.Int(midnight)
	}
	field, err := extract(c, t, args[0], v)
	if err != nil || field.IsNull() {
		return types.Null, err
	}
	return types.Float(field.Decimal().Float64()), nil
}

func extract(c *builtin.Call, t *types.Type, name, v value) (value, error) {
	unit, err := unitOf(c, name, t)
	if err != nil {
		return types.Null, err
	}
	var field decimal.Number
	var ok bool
	switch n := v.Int(); {
	case t == types.Interval:
		field, ok = intervalField(unit, v.Span())
	case t == types.Time:
		field, ok = timeField(unit, n, 0)
	case t == types.Timetz:
		clock, offset := v.ZonedTime()
		if field, ok = timeField(unit, clock, offset); !ok {
			field, ok = zoneField(unit, offset)
		}
	case t == types.Date && calendar.IsInfiniteDate(n), t != types.Date && calendar.IsInfinite(n):
		if _, ok := dateField(unit, 0); t == types.Date && !ok {
			break
		}
		if unit < calendar.Years || unit > calendar.Millennia && unit < calendar.ISOYear || unit > calendar.Epoch {
			return types.Null, nil
		}
		field, ok = decimal.Infinity.Mul(decimal.FromInt(n)), true
	case t == types.Date:
		field, ok = dateField(unit, n)
	case t == types.Timestamp:
		field, ok = timestampField(unit, n, 0)
	default:
		_, offset := calendar.ZoneAt(n, c.Env.Zone)
		if field, ok = timestampField(unit, n, offset); !ok {
			field, ok = zoneField(unit, offset)
		}
	}
	if !ok {
		return types.Null, errUnit(name, t)
	}
	return types.Decimal(field), nil
}

func whole[N int | int64](n N) (decimal.Number, bool) { return decimal.FromInt(int64(n)), true }

func zoneField(unit calendar.Unit, offset int) (decimal.Number, bool) {
	switch unit {
	case calendar.Timezone:
		return whole(offset)
	case calendar.TimezoneHour:
		return whole(offset / 3600)
	case calendar.TimezoneMinute:
		return whole(offset / 60 % 60)
	}
	return decimal.Number{}, false
}

func timeField(unit calendar.Unit, clock int64, offset int) (decimal.Number, bool) {
	switch unit {
	case calendar.Microseconds, calendar.Milliseconds, calendar.Seconds:
		return decimal.New(clock%calendar.Minute, 3*int(unit-calendar.Microseconds)), true
	case calendar.Minutes:
		return whole(clock % calendar.Hour / calendar.Minute)
	case calendar.Hours:
		return whole(clock / calendar.Hour)
	case calendar.Epoch:
		return decimal.New(clock-int64(offset)*calendar.Second, 6), true
	}
	return decimal.Number{}, false
}

// skipZero numbers years and centuries as historians do, with -1 before 1.
func skipZero(n int64) int64 {
	if n <= 0 {
		return n - 1
	}
	return n
}

// ordinalPeriod is the century or the millennium of a year.
func ordinalPeriod(year int, length int64) int64 {
	period, _ := calendar.FloorDiv(int64(year-1), length)
	return skipZero(period + 1)
}

func dateField(unit calendar.Unit, date int64) (decimal.Number, bool) {
	year, month, day := calendar.Civil(date)
	switch unit {
	case calendar.Days:
		return whole(day)
	case calendar.Months:
		return whole(month)
	case calendar.Quarters:
		return whole((month + 2) / 3)
	case calendar.Years:
		return whole(skipZero(int64(year)))
	case calendar.Decades:
		decade, _ := calendar.FloorDiv(int64(year), 10)
		return whole(decade)
	case calendar.Centuries:
		return whole(ordinalPeriod(year, 100))
	case calendar.Millennia:
		return whole(ordinalPeriod(year, 1000))
	case calendar.Weeks:
		_, week := calendar.ISOWeek(date)
		return whole(week)
	case calendar.ISOYear:
		year, _ = calendar.ISOWeek(date)
		return whole(skipZero(int64(year)))
	case calendar.DayOfWeek:
		return whole(calendar.Weekday(date))
	case calendar.ISODayOfWeek:
		return whole(calendar.ISOWeekday(date))
	case calendar.DayOfYear:
		return whole(date - calendar.DateOf(year, 1, 0))
	case calendar.Julian:
		return whole(date - calendar.JulianEpoch)
	case calendar.Epoch:
		return whole((date - calendar.UnixEpoch) * 86400)
	}
	return decimal.Number{}, false
}

func timestampField(unit calendar.Unit, instant int64, offset int) (decimal.Number, bool) {
	date, clock := calendar.FloorDiv(instant+int64(offset)*calendar.Second, calendar.Day)
	switch {
	case unit == calendar.Epoch:
		return decimal.New(instant, 6).Sub(decimal.FromInt(calendar.UnixEpoch * 86400)), true
	case unit == calendar.Julian:
		fraction, err := decimal.FromInt(clock).Div(decimal.FromInt(calendar.Day))
		return decimal.FromInt(date - calendar.JulianEpoch).Add(fraction), err == nil
	case unit <= calendar.Hours:
		return timeField(unit, clock, 0)
	}
	return dateField(unit, date)
}

func intervalField(unit calendar.Unit, i calendar.Interval) (decimal.Number, bool) {
	const secondsPerYear = 365.25 * 86400
	switch unit {
	case calendar.Days:
		return whole(i.Days)
	case calendar.Months:
		return whole(i.Months % 12)
	case calendar.Quarters:
		return whole(i.Months%12/3 + 1)
	case calendar.Years, calendar.Decades, calendar.Centuries, calendar.Millennia:
		return whole(i.Months / unit.Length().Months)
	case calendar.Epoch:
		seconds := i.Months/12*secondsPerYear + (i.Months%12*calendar.DaysPerMonth+i.Days)*86400
		return decimal.New(i.Micros, 6).Add(decimal.FromInt(seconds)), true
	}
	return timeField(unit, i.Micros, 0)
}

func dateTrunc(c *builtin.Call, args []value) (value, error) {
	t, instant := c.ArgTypes[1], args[1].Int()
	unit, err := unitOf(c, args[0], t)
	zone := c.ZoneOf(1)
	if err == nil && len(args) > 2 {
		zone, err = findZone(args[2].Text())
	}
	switch {
	case t != types.Interval && calendar.IsInfinite(instant):
		return args[1], nil
	case err != nil:
		return types.Null, err
	case unit > calendar.Millennia && unit < calendar.Timezone:
		return types.Null, builtin.ErrParameter(`unit "%s" not recognized for type %s`, args[0].Text(), t)
	case unit > calendar.Millennia, unit == calendar.Weeks && t == types.Interval:
		return types.Null, errUnit(args[0], t)
	case t == types.Interval:
		return types.Span(args[1].Span().Truncate(unit)), nil
	}
	return builtin.IntResult(truncateInstant(instant, unit, zone))
}

func truncateInstant(instant int64, unit calendar.Unit, zone *time.Location) (int64, error) {
	date, clock := calendar.FloorDiv(calendar.ToLocal(instant, zone), calendar.Day)
	length := unit.Length()
	switch {
	case length.Micros > 0:
		return instant - clock%length.Micros, nil
	case unit == calendar.Weeks:
		date -= int64(calendar.ISOWeekday(date) - 1)
	case length.Months > 0:
		year, month, _ := calendar.Civil(date)
		firstYear := int(min(length.Months/1200, 1)) // centuries and millennia start in a year 1
		_, excess := calendar.FloorDiv(int64((year-firstYear)*12+month-1), length.Months)
		date = calendar.DateOf(year, month-int(excess), 1)
	}
	return calendar.LocalInstant(date, 0, zone)
}
