package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// The kinds are pg_settings.vartype.
const (
	boolKind    = "bool"
	integerKind = "integer"
	realKind    = "real"
	stringKind  = "string"
	enumKind    = "enum"
)

type parameter struct {
	name, kind, boot, description string
	unit                          string
	min, max                      int64
	choices                       []string
	// apply keeps the value in a field of Settings, and returns it as SHOW prints it.
	apply func(s *Settings, value string) (string, error)

	internal bool // no client may set it
	fixed    bool // it may be set only to its default, since xpg has no other behaviour
	reported bool // ParameterStatus tells the client of changes
	hidden   bool // pg_settings leaves it out
	spared   bool // RESET ALL leaves it alone
	custom   bool // it is the user's own, with a dot in its name
}

type unit struct {
	name string
	size float64
}

// units lists, largest first, what a value may be written in for each base unit.
var units = map[string][]unit{
	"ms": {{"d", 86400e3}, {"h", 3600e3}, {"min", 60e3}, {"s", 1e3}, {"ms", 1}, {"us", 1e-3}},
	"kB": {{"TB", 1 << 30}, {"GB", 1 << 20}, {"MB", 1 << 10}, {"kB", 1}, {"B", 1.0 / 1024}},
}

func (p *parameter) invalid(value string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, p.name, value)
}

// normalize checks a value against the parameter's kind, and spells it as SHOW does.
func (p *parameter) normalize(value string) (string, error) {
	lower := strings.ToLower(value)
	switch p.kind {
	case boolKind:
		if word := boolWord(lower); word != "" {
			return word, nil
		}
		return "", sqlerr.New(sqlerr.InvalidParameterValue, `parameter "%s" requires a Boolean value`, p.name)
	case enumKind:
		for _, spelling := range []string{lower, boolWord(lower), synonyms[lower]} {
			if slices.Contains(p.choices, spelling) {
				return spelling, nil
			}
		}
		return "", p.invalid(value).WithHint("Available values: %s.", strings.Join(p.choices, ", "))
	case integerKind:
		n, err := p.integer(value)
		return p.withUnit(n), err
	case realKind:
		f, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		if err != nil || !(f >= 0) {
			return "", p.invalid(value)
		}
		return strconv.FormatFloat(f, 'g', 6, 64), nil
	}
	return value, nil
}

var synonyms = map[string]string{"debug": "debug2"}

func boolWord(lower string) string {
	abbreviates := func(word string) bool { return lower != "" && strings.HasPrefix(word, lower) }
	switch {
	case lower == "on" || lower == "1" || abbreviates("true") || abbreviates("yes"):
		return "on"
	case lower == "off" || lower == "of" || lower == "0" || abbreviates("false") || abbreviates("no"):
		return "off"
	}
	return ""
}

// integer reads a number with an optional unit, in the parameter's base unit.
func (p *parameter) integer(value string) (int64, error) {
	digits, scale := strings.TrimSpace(value), 1.0
	number := strings.TrimRight(digits, "dhminsuTGMkB")
	if at := slices.IndexFunc(units[p.unit], func(u unit) bool { return u.name == digits[len(number):] }); at >= 0 {
		digits, scale = strings.TrimSpace(number), units[p.unit][at].size
	}
	f, err := strconv.ParseFloat(digits, 64)
	f = math.RoundToEven(f * scale)
	if err != nil || !(math.Abs(f) <= math.MaxInt32) {
		return 0, p.invalid(value)
	}
	if n := int64(f); n < p.min || n > p.max {
		return 0, sqlerr.New(sqlerr.InvalidParameterValue, `%s is outside the valid range for parameter "%s" (%d .. %d)`,
			strings.TrimSpace(strconv.FormatInt(n, 10)+" "+p.unit), p.name, p.min, p.max)
	}
	return int64(f), nil
}

func (p *parameter) withUnit(n int64) string {
	for _, u := range units[p.unit] {
		if size := int64(u.size); n > 0 && n%size == 0 {
			return strconv.FormatInt(n/size, 10) + u.name
		}
	}
	return strconv.FormatInt(n, 10)
}

// inUnits spells a valid value as pg_settings does, without its unit.
func (p *parameter) inUnits(value string) string {
	if p.unit == "" {
		return value
	}
	n, _ := p.integer(value)
	return strconv.FormatInt(n, 10)
}

func (p *parameter) describe() catalog.Setting {
	row := catalog.Setting{
		Name: p.name, Unit: p.unit, Description: p.description, Type: p.kind, Choices: p.choices,
		Category: "Client Connection Defaults", Context: "user", Source: "default",
	}
	if p.internal {
		row.Category, row.Context = "Preset Options", "internal"
	}
	if p.kind == integerKind {
		row.Min, row.Max = strconv.FormatInt(p.min, 10), strconv.FormatInt(p.max, 10)
	}
	return row
}
