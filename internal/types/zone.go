package types

import (
	"math"
	"strconv"
	"strings"
	"time"

	"xpg/internal/sqlerr"
	"xpg/internal/types/calendar"
)

// LoadZone reads a value of the TimeZone setting: a name, a POSIX zone, hours east, or
// INTERVAL '...'. The zone's String is what SHOW prints.
func LoadZone(name string) (*time.Location, error) {
	const maxHours = 167
	hours, err := strconv.ParseFloat(name, 64)
	if literal, ok := strings.CutPrefix(strings.ToLower(name), "interval"); ok {
		var offset calendar.Interval
		offset, err = calendar.IntervalParser{}.Parse(strings.Trim(literal, " '"))
		if hours = float64(offset.Micros) / float64(calendar.Hour); offset.Months != 0 || offset.Days != 0 {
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
