package calendar

import (
	"cmp"
	"math"
	"time"

	"xpg/internal/sqlerr"
)

// Interval is a length of time in three parts, since months and days vary in length.
// Months and Days fit in 32 bits; Check says whether they still do.
type Interval struct{ Months, Days, Micros int64 }

// DaysPerMonth is assumed wherever a month must have a length.
const DaysPerMonth = 30

// ErrIntervalRange reports an interval that does not fit.
func ErrIntervalRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range")
}

// Check refuses an interval that is out of range.
func (i Interval) Check() (Interval, error) {
	if i.Months != int64(int32(i.Months)) || i.Days != int64(int32(i.Days)) {
		return Interval{}, ErrIntervalRange()
	}
	return i, nil
}

// Span is the length by which intervals compare: whole days, and a rest that is not negative.
func (i Interval) Span() (days, micros int64) {
	days, micros = FloorDiv(i.Micros, Day)
	return days + i.Days + i.Months*DaysPerMonth, micros
}

// Cmp orders intervals by their spans.
func (i Interval) Cmp(j Interval) int {
	daysI, microsI := i.Span()
	daysJ, microsJ := j.Span()
	return cmp.Or(cmp.Compare(daysI, daysJ), cmp.Compare(microsI, microsJ))
}

// Neg returns -i, unchecked.
func (i Interval) Neg() Interval { return Interval{-i.Months, -i.Days, -i.Micros} }

// Add returns i + j.
func (i Interval) Add(j Interval) (Interval, error) {
	micros := i.Micros + j.Micros
	if (micros > i.Micros) != (j.Micros > 0) {
		return Interval{}, ErrIntervalRange()
	}
	return Interval{i.Months + j.Months, i.Days + j.Days, micros}.Check()
}

// Sub returns i - j. To add -j would not do, since the least Micros has no negative.
func (i Interval) Sub(j Interval) (Interval, error) {
	micros := i.Micros - j.Micros
	if (micros < i.Micros) != (j.Micros > 0) {
		return Interval{}, ErrIntervalRange()
	}
	return Interval{i.Months - j.Months, i.Days - j.Days, micros}.Check()
}

// Scale multiplies or divides each part, and carries fractions of months and days downwards.
func (i Interval) Scale(scale func(float64) float64) (Interval, error) {
	const secondsPerDay = 86400
	toMicro := func(f float64) float64 { return math.RoundToEven(f*1e6) / 1e6 }
	months, monthFraction := math.Modf(scale(float64(i.Months)))
	days, dayFraction := math.Modf(scale(float64(i.Days)))
	spilled := toMicro(monthFraction * DaysPerMonth)
	seconds := toMicro((dayFraction + spilled - math.Trunc(spilled)) * secondsPerDay)
	wholeDays := math.Trunc(seconds / secondsPerDay)
	days += math.Trunc(spilled) + wholeDays
	micros := math.RoundToEven(scale(float64(i.Micros)) + float64((seconds-wholeDays*secondsPerDay)*1e6))
	if fits := math.Abs(months) <= math.MaxInt32 && math.Abs(days) <= math.MaxInt32 && math.Abs(micros) < math.MaxInt64; !fits {
		return Interval{}, ErrIntervalRange()
	}
	return Interval{int64(months), int64(days), int64(micros)}, nil
}

// carry moves whole units from small to large, and leaves the two with one sign.
func carry(large, small, unit int64) (int64, int64) {
	large, small = large+small/unit, small%unit
	switch {
	case large > 0 && small < 0:
		return large - 1, small + unit
	case large < 0 && small > 0:
		return large + 1, small - unit
	}
	return large, small
}

// JustifyHours turns each 24 hours into a day.
func (i Interval) JustifyHours() Interval {
	i.Days, i.Micros = carry(i.Days, i.Micros, Day)
	return i
}

// JustifyDays turns each 30 days into a month.
func (i Interval) JustifyDays() Interval {
	i.Months, i.Days = carry(i.Months, i.Days, DaysPerMonth)
	return i
}

// Justify does both, and gives all the parts one sign.
func (i Interval) Justify() Interval {
	days, micros := carry(i.Months*DaysPerMonth+i.Days, i.Micros, Day)
	return Interval{days / DaysPerMonth, days % DaysPerMonth, micros}
}

// AddTo returns an instant plus i: months and then days by the zone's clocks, and the
// rest as elapsed time. A timestamp without a zone is in UTC.
func (i Interval) AddTo(instant int64, zone *time.Location) (_ int64, err error) {
	if IsInfinite(instant) {
		return instant, nil
	}
	if i.Months != 0 {
		date, clock := FloorDiv(ToLocal(instant, zone), Day)
		year, month, day := Civil(date)
		month += int(i.Months)
		if instant, err = LocalInstant(DateOf(year, month, min(day, DaysInMonth(year, month))), clock, zone); err != nil {
			return 0, err
		}
	}
	if i.Days != 0 {
		if instant, err = LocalInstant(i.Days, ToLocal(instant, zone), zone); err != nil {
			return 0, err
		}
	}
	return TimestampOf(instant/Day+i.Micros/Day, instant%Day+i.Micros%Day)
}

// LocalInstant is FromLocal of TimestampOf.
func LocalInstant(date, micros int64, zone *time.Location) (int64, error) {
	local, err := TimestampOf(date, micros)
	if err != nil {
		return 0, err
	}
	return FromLocal(local, zone)
}

// Age returns later - earlier in years, months and days of the calendar.
func Age(later, earlier int64) Interval {
	if later < earlier {
		return Age(earlier, later).Neg()
	}
	laterDate, laterClock := FloorDiv(later, Day)
	earlierDate, earlierClock := FloorDiv(earlier, Day)
	laterYear, laterMonth, laterDay := Civil(laterDate)
	year, month, day := Civil(earlierDate)
	borrowed, micros := FloorDiv(laterClock-earlierClock, Day)
	age := Interval{int64((laterYear-year)*12 + laterMonth - month), int64(laterDay-day) + borrowed, micros}
	if age.Days < 0 {
		age.Months, age.Days = age.Months-1, age.Days+int64(DaysInMonth(year, month))
	}
	return age
}
