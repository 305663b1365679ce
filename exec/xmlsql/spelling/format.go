package spelling

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"xpg/internal/builtin/picture"
	"xpg/internal/types"
	"xpg/internal/types/calendar"
)

// format is a compiled Rules.Format. It has one of these functions, which take trimmed texts.
type format struct {
	// respell returns a text as the type's input function takes it.
	respell    func(text string) (string, bool)
	readMoment func(text string) (moment, bool)
}

func compileFormat(typ *types.Type, text string) (format, error) {
	switch typ.Category {
	case types.NumericCategory:
		return numberFormat(text)
	case types.BooleanCategory:
		return booleanFormat(text)
	case types.DateTimeCategory:
		return momentFormat(typ, text), nil
	}
	return format{}, fmt.Errorf("type %s takes no format", typ)
}

var sampleNumber = regexp.MustCompile(`^(\D*)1(\D?)234(?:(\D)56)?(\D*)$`)

// numberFormat reads numbers that are written as the sample writes 1234.56. What stands before
// and after the sample, such as a currency, may be missing.
func numberFormat(sample string) (format, error) {
	parts := sampleNumber.FindStringSubmatch(sample)
	if parts == nil || parts[2] != "" && parts[2] == parts[3] {
		return format{}, fmt.Errorf(`format %q is not the number 1234.56 as the documents would write it, such as "1.234,56" or "$1,234.56"`, sample)
	}
	before, group, point, after := Trim(parts[1]), parts[2], parts[3], Trim(parts[4])
	whole, fraction := `\d*`, `()`
	if group == " " {
		whole += `|\d{1,3}(?:\p{Zs}\d{3})+`
	} else if group != "" {
		whole += `|\d{1,3}(?:` + regexp.QuoteMeta(group) + `\d{3})+`
	}
	if point != "" {
		fraction = `(?:` + regexp.QuoteMeta(point) + `(\d+))?`
	}
	optional := func(text string) string { return `(?:` + regexp.QuoteMeta(text) + `)?` }
	pattern, err := regexp.Compile(`^([-+]?)` + optional(before) + `\p{Zs}*([-+]?)(` + whole + `)` + fraction + `\p{Zs}*` + optional(after) + `$`)
	return format{respell: func(text string) (string, bool) {
		found := pattern.FindStringSubmatch(text)
		if found == nil {
			return "", false
		}
		respelled := found[1] + found[2] + strings.Join(digitRuns.FindAllString(found[3], -1), "")
		if found[4] != "" {
			respelled += "." + found[4]
		}
		return respelled, true
	}}, err
}

func booleanFormat(words string) (format, error) {
	yes, no, _ := strings.Cut(words, "/")
	if yes == "" || no == "" || strings.EqualFold(yes, no) {
		return format{}, fmt.Errorf(`format %q is not the word for true, a slash and the word for false, such as "yes/no"`, words)
	}
	return format{respell: func(text string) (string, bool) {
		isTrue := strings.EqualFold(text, yes)
		return strconv.FormatBool(isTrue), isTrue || strings.EqualFold(text, no)
	}}, nil
}

// epochUnits has the formats that count from 1970, with the microseconds in their units.
var epochUnits = map[string]float64{"unix": 1e6, "unix_ms": 1e3}

var (
	digitRuns = regexp.MustCompile(`\d+`)
	fieldRuns = regexp.MustCompile(`\d+|\pL+`)
)

func momentFormat(typ *types.Type, template string) format {
	if unit, isEpoch := epochUnits[template]; isEpoch {
		return format{readMoment: func(text string) (moment, bool) { return readEpoch(text, unit) }}
	}
	compiled, needsYear := picture.CompileDate(template), typ != types.Time && typ != types.Timetz
	return format{readMoment: func(text string) (moment, bool) {
		if len(text) > MaxLength {
			return moment{}, false
		}
		date, clock, zone, err := compiled.Parse(text)
		if err != nil {
			return moment{}, false
		}
		m := moment{date: date, clock: clock, hasDate: true, hasClock: true, hasZone: zone != nil}
		if zone != nil {
			_, m.offset = time.Time{}.In(zone).Zone()
		}
		// A template takes a text that ends early or goes on, and reads 24 as a year of the first century.
		local, err := calendar.TimestampOf(date, clock)
		if year, _, _ := calendar.Civil(date); err != nil || needsYear && year < 100 {
			return moment{}, false
		}
		written, err := compiled.Append(nil, picture.FieldsOfTimestamp(local, "", m.offset))
		return m, err == nil && haveSameFields(text, string(written))
	}}
}

// haveSameFields reports whether two texts have as many numbers and words. A number that holds several fields must be as long in both.
func haveSameFields(text, written string) bool {
	fields, wanted := fieldRuns.FindAllString(text, -1), fieldRuns.FindAllString(written, -1)
	if len(fields) != len(wanted) {
		return false
	}
	const longestField = len("999999")
	for i, field := range fields {
		if isDigit(field[0]) && len(wanted[i]) > longestField && len(field) != len(wanted[i]) {
			return false
		}
	}
	return true
}

func readEpoch(text string, unit float64) (moment, bool) {
	const mostMicros = 1 << 53
	count, err := strconv.ParseFloat(text, 64)
	micros := math.Round(count * unit)
	if err != nil || math.IsNaN(micros) || math.Abs(micros) > mostMicros {
		return moment{}, false
	}
	date, clock := calendar.FloorDiv(types.FromTime(time.UnixMicro(int64(micros))), calendar.Day)
	return moment{date: date, clock: clock, hasDate: true, hasClock: true, hasZone: true}, true
}
