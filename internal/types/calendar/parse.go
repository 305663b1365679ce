package calendar

import (
	"math"
	"strings"
	"time"

	"xpg/internal/sqlerr"
)

// Parser reads dates and times in the forms that PostgreSQL accepts.
type Parser struct {
	// TypeName goes into errors.
	TypeName string
	// DayFirst and YearFirst settle an ambiguous date; otherwise the month comes first.
	DayFirst, YearFirst bool
	// TimeOnly requires a time of day rather than a date.
	TimeOnly bool
	Zone     *time.Location
	Now      int64
}

// Moment is a date and a time of day as they were written.
type Moment struct {
	// Date may be infinite. Clock may reach 24:00.
	Date, Clock int64
	// Zone is nil when the offset was given as a number or a fixed abbreviation.
	Zone   *time.Location
	offset int
}

// Offset returns the offset that was written, or else the one in force in Zone.
func (m Moment) Offset() int {
	if m.Zone == nil {
		return m.offset
	}
	return LocalOffset(m.Date*Day+m.Clock, m.Zone)
}

// part is a set of the things that have been read.
type part uint16

const (
	yearPart part = 1 << iota
	monthPart
	dayPart
	clockPart
	zonePart
	meridiemPart
	eraPart
	weekdayPart
	dateParts = yearPart | monthPart | dayPart
)

type reading struct {
	Parser
	Moment           Moment
	seen             part
	year, month, day int
	// laterDays leads from the first of January to a day of the year.
	laterDays int64
	// fixed is set when Moment.Date is known without the three fields.
	fixed, shortYear, namedMonth, bc, pm bool
	// label is "t" or "j" when that letter came last.
	label string
}

// Parse reads a date, a time or both.
func (p Parser) Parse(text string) (Moment, error) {
	var buffer [8]field
	r := reading{Parser: p, Moment: Moment{Zone: p.Zone}}
	fields, err := splitFields(buffer[:0], text)
	for i := 0; err == nil && i < len(fields); i++ {
		err = r.read(fields[i])
	}
	if err == nil {
		err = r.finish()
	}
	return r.Moment, describe(err, p.TypeName, text)
}

// claim notes parts as read; nothing may be given twice.
func (r *reading) claim(parts part) error {
	if r.seen&parts != 0 {
		return errFormat
	}
	r.seen |= parts
	return nil
}

func (r *reading) read(f field) (err error) {
	label := r.label
	r.label = ""
	switch f.kind {
	case clockField:
		if r.Moment.Clock, err = parseClock(f.text, hoursLead); err != nil {
			return err
		}
		return r.claim(clockPart)
	case signedField:
		offset, err := parseOffset(f.text)
		if err != nil {
			return err
		}
		return r.setZone(nil, offset)
	case compoundField:
		return r.compound(f.text)
	case wordField:
		return r.word(strings.ToLower(f.text))
	}
	whole, fraction, err := cutFraction(f.text)
	switch {
	case err != nil:
		return err
	case label == "j":
		day, err := parseCount(whole)
		if err != nil {
			return err
		}
		r.Moment.Clock = int64(fraction * float64(Day))
		return r.setDate(min(day, math.MaxInt32-1) + JulianEpoch)
	case label == "t" || r.TimeOnly || r.seen&dateParts == dateParts:
		return r.packedClock(whole, fraction)
	case len(whole) < len(f.text):
		return r.compound(f.text)
	case len(whole) >= 6 && r.seen&dateParts == 0:
		packed, err := parseCount(whole)
		if err != nil {
			return err
		}
		r.year, r.month, r.day, r.shortYear = int(packed/10000), int(packed/100%100), int(packed%100), len(whole) == 6
		return r.claim(dateParts)
	}
	return r.dateNumber(whole)
}

func (r *reading) setZone(zone *time.Location, offset int) error {
	r.Moment.Zone, r.Moment.offset = zone, offset
	return r.claim(zonePart)
}

func (r *reading) setDate(date int64) error {
	r.Moment.Date, r.fixed = date, true
	return r.claim(dateParts)
}

// packedClock reads hhmm or hhmmss.
func (r *reading) packedClock(digits string, fraction float64) error {
	packed, err := parseCount(digits)
	if len(digits) == 4 {
		packed *= 100
	} else if err != nil || len(digits) != 6 {
		return errFormat
	}
	if packed/100%100 > 59 || packed%100 > 60 {
		return errField
	}
	r.Moment.Clock = packed/10000*Hour + packed/100%100*Minute + packed%100*Second + fractionMicros(fraction)
	return r.claim(clockPart)
}

// compound reads a date with separators, a zone's name, or hhmmss-zz.
func (r *reading) compound(text string) error {
	if r.seen&(monthPart|dayPart) == monthPart|dayPart || r.seen&clockPart != 0 && r.TimeOnly {
		if isLetter(text[0]) {
			zone := FindZone(text)
			if zone == nil {
				return sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, strings.ToLower(text))
			}
			return r.setZone(zone, 0)
		}
		dash := strings.IndexByte(text, '-')
		if dash < 0 {
			return errFormat
		}
		if err := r.packedClock(text[:dash], 0); err != nil {
			return err
		}
		return r.read(field{signedField, text[dash:]})
	}
	// A month's name is read first, since it decides what the numbers mean.
	for _, names := range [...]bool{true, false} {
		for start := 0; start < len(text); {
			end := span(text, start, withLetters, "")
			if piece := text[start:end]; piece != "" && isLetter(piece[0]) == names {
				if err := r.datePiece(piece); err != nil {
					return err
				}
			}
			start = end + 1
		}
	}
	if r.seen&dateParts != dateParts {
		return errFormat
	}
	return nil
}

func (r *reading) datePiece(piece string) error {
	if isDigit(piece[0]) {
		return r.dateNumber(piece)
	}
	r.month, r.namedMonth = findMonth(strings.ToLower(piece)), true
	if r.month == 0 {
		return errFormat
	}
	return r.claim(monthPart)
}

// dateNumber gives a number to the year, the month or the day, by what came before it.
func (r *reading) dateNumber(digits string) error {
	count, err := parseCount(digits)
	if err != nil {
		return err
	}
	if count > math.MaxInt32 {
		return errField
	}
	n, long, known := int(count), len(digits) >= 3, r.seen&dateParts
	var next part
	switch {
	case known == yearPart && len(digits) == 3 && n >= 1 && n <= 366:
		r.month, r.day, r.laterDays = 1, 1, int64(n-1)
		return r.claim(monthPart | dayPart)
	case known == 0 && (long || r.YearFirst), known == monthPart && r.namedMonth && (long || r.YearFirst), known == monthPart|dayPart:
		next = yearPart
	case known == yearPart|monthPart && r.namedMonth && long && r.shortYear:
		r.day, r.year, r.shortYear = r.year, n, false
		return r.claim(dayPart)
	case known == 0 && r.DayFirst, known == monthPart, known == yearPart|monthPart:
		next = dayPart
	default:
		next = monthPart
	}
	switch next {
	case yearPart:
		r.year, r.shortYear = n, !long
	case monthPart:
		r.month = n
	default:
		r.day = n
	}
	return r.claim(next)
}

func findName(names []string, word string) int {
	for i, name := range names {
		if strings.EqualFold(word, name) || strings.EqualFold(word, name[:3]) {
			return i + 1
		}
	}
	return 0
}

func findMonth(word string) int {
	if word == "sept" {
		return 9
	}
	return findName(MonthNames, word)
}

func isWeekday(word string) bool {
	return findName(DayNames, word) > 0 || word == "tues" || word == "weds" || word == "thur" || word == "thurs"
}

// isKeyword tells a word that digits may follow from the start of a zone such as UTC+3.
func isKeyword(word string) bool {
	word = strings.ToLower(word)
	switch word {
	case "t", "j", "am", "pm", "y", "m", "d", "h", "s":
		return true
	}
	return findMonth(word) > 0 || isWeekday(word)
}

func (r *reading) word(word string) error {
	if abbreviation := Abbreviations()[word]; abbreviation != nil && abbreviation.IsFixed {
		return r.setZone(nil, abbreviation.Offset)
	} else if abbreviation != nil {
		return r.setZone(abbreviation.Zone(), 0)
	}
	switch word {
	case "at", "on":
		return nil
	case "t", "j", "jd", "julian":
		r.label = word[:1]
		return nil
	case "am", "pm":
		r.pm = word == "pm"
		return r.claim(meridiemPart)
	case "ad", "bc":
		r.bc = word == "bc"
		return r.claim(eraPart)
	case "infinity":
		return r.setDate(DateInfinity)
	case "-infinity":
		return r.setDate(DateNegativeInfinity)
	case "epoch":
		r.Moment.Zone = nil
		return r.setDate(UnixEpoch)
	case "allballs":
		r.Moment.Zone = nil
		return r.claim(clockPart | zonePart)
	case "now":
		local := ToLocal(r.Now, r.Zone)
		date, clock := FloorDiv(local, Day)
		r.Moment, r.fixed = Moment{Date: date, Clock: clock, offset: int((local - r.Now) / Second)}, true
		return r.claim(dateParts | clockPart | zonePart)
	case "today":
		return r.setDate(r.today())
	case "tomorrow":
		return r.setDate(r.today() + 1)
	case "yesterday":
		return r.setDate(r.today() - 1)
	}
	if month := findMonth(word); month > 0 {
		if r.seen&(monthPart|dayPart) == monthPart && !r.namedMonth {
			r.day, r.seen = r.month, r.seen&^monthPart|dayPart
		}
		r.month, r.namedMonth = month, true
		return r.claim(monthPart)
	}
	if isWeekday(word) {
		return r.claim(weekdayPart)
	}
	if zone := FindZone(word); zone != nil {
		return r.setZone(zone, 0)
	}
	return errFormat
}

func (r *reading) today() int64 { return DateOfTimestamp(ToLocal(r.Now, r.Zone)) }

func (r *reading) finish() error {
	if r.seen&meridiemPart != 0 {
		if r.Moment.Clock >= 13*Hour {
			return errField
		}
		r.Moment.Clock %= 12 * Hour
		if r.pm {
			r.Moment.Clock += 12 * Hour
		}
	}
	switch {
	case r.Moment.Clock > Day:
		return errField
	case r.label != "" || r.TimeOnly && r.seen&clockPart == 0:
		return errFormat
	case r.fixed:
		return nil
	case r.TimeOnly && r.seen&dateParts == 0:
		r.Moment.Date = r.today()
		return nil
	case r.seen&monthPart != 0 && (r.month < 1 || r.month > 12), r.seen&dayPart != 0 && (r.day < 1 || r.day > 31):
		return errField
	case r.seen&dateParts != dateParts:
		return errFormat
	case r.shortYear && !r.bc:
		r.year = 1970 + (r.year+30)%100
	case r.year == 0 || r.year > math.MaxInt32:
		return errField
	case r.bc:
		r.year = 1 - r.year
	}
	if !IsValidDay(r.year, r.month, r.day) {
		return errField
	}
	r.Moment.Date = DateOf(r.year, r.month, r.day) + r.laterDays
	return nil
}
