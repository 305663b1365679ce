package calendar

import "strings"

// Unit is a unit of time, or another field that can be extracted.
type Unit uint8

// The units from small to large, and then the other fields.
const (
	NoUnit Unit = iota
	Microseconds
	Milliseconds
	Seconds
	Minutes
	Hours
	Days
	Weeks
	Months
	Quarters
	Years
	Decades
	Centuries
	Millennia

	DayOfWeek
	ISODayOfWeek
	DayOfYear
	ISOYear
	Julian
	Epoch
	Timezone
	TimezoneHour
	TimezoneMinute
)

var unitNames = func() map[string]Unit {
	names := map[string]Unit{}
	for unit, spellings := range map[Unit]string{
		Microseconds: "us usec usecs usecond useconds microsecond microseconds",
		Milliseconds: "ms msec msecs msecond mseconds millisecond milliseconds",
		Seconds:      "s sec secs second seconds",
		Minutes:      "m min mins minute minutes",
		Hours:        "h hr hrs hour hours",
		Days:         "d day days",
		Weeks:        "w week weeks",
		Months:       "mon mons month months",
		Quarters:     "qtr quarter",
		Years:        "y yr yrs year years",
		Decades:      "dec decs decade decades",
		Centuries:    "c cent century centuries",
		Millennia:    "mil mils millennium millennia",
		DayOfWeek:    "dow", ISODayOfWeek: "isodow", DayOfYear: "doy", ISOYear: "isoyear", Julian: "j jd julian", Epoch: "epoch",
		Timezone: "timezone", TimezoneHour: "timezone_h timezone_hour", TimezoneMinute: "timezone_m timezone_minute",
	} {
		for name := range strings.FieldsSeq(spellings) {
			names[name] = unit
		}
	}
	return names
}()

// FindUnit looks up any spelling of a unit, or returns NoUnit.
func FindUnit(name string) Unit { return unitNames[strings.ToLower(name)] }

var unitLengths = [...]Interval{
	Microseconds: {Micros: 1}, Milliseconds: {Micros: 1000}, Seconds: {Micros: Second}, Minutes: {Micros: Minute},
	Hours: {Micros: Hour}, Days: {Days: 1}, Weeks: {Days: 7}, Months: {Months: 1}, Quarters: {Months: 3},
	Years: {Months: 12}, Decades: {Months: 120}, Centuries: {Months: 1200}, Millennia: {Months: 12000},
}

// Length returns one of a unit from Microseconds to Millennia.
func (u Unit) Length() Interval { return unitLengths[u] }

// Truncate drops the parts of an interval that are smaller than a unit.
func (i Interval) Truncate(unit Unit) Interval {
	switch length := unit.Length(); {
	case length.Months > 0:
		return Interval{Months: i.Months - i.Months%length.Months}
	case length.Days > 0:
		return Interval{Months: i.Months, Days: i.Days}
	default:
		return Interval{i.Months, i.Days, i.Micros - i.Micros%length.Micros}
	}
}
