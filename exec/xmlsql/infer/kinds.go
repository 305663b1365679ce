package infer

import (
	"math/bits"
	"regexp"
	"strconv"
	"strings"
	"time"

	"xpg/internal/types"
)

// kinds is a set of the SQL types that could hold some values and lose nothing.
type kinds uint8

// In order of preference.
const (
	bigintKind kinds = 1 << iota
	numericKind
	booleanKind
	dateKind
	timestampKind
	timestamptzKind
	anyKind = 1<<iota - 1
)

var kindTypes = [...]*types.Type{types.Int8, types.Numeric, types.Boolean, types.Date, types.Timestamp, types.Timestamptz}

func (k kinds) sqlType() *types.Type {
	if k == 0 {
		return types.TextType
	}
	return kindTypes[bits.TrailingZeros8(uint8(k))]
}

// Fits reports whether a value is one that could have been given this type.
func Fits(value string, typ *types.Type) bool {
	for i, candidate := range kindTypes {
		if candidate == typ {
			return kindsOf(value)&(1<<i) != 0
		}
	}
	return true
}

// maxDigits keeps well inside what numeric holds.
const maxDigits = 1000

// kindsOf takes only spellings that mean one thing and that the type gives back.
func kindsOf(value string) kinds {
	if len(value) > maxDigits {
		return 0
	} else if value == "true" || value == "false" {
		return booleanKind
	}
	if len(value) >= len(time.DateOnly) && value[4] == '-' {
		return momentKinds(value)
	}
	unsigned, isNegative := strings.CutPrefix(value, "-")
	whole, fraction, hasPoint := strings.Cut(unsigned, ".")
	switch {
	case !isDigits(whole), hasPoint && !isDigits(fraction),
		whole[0] == '0' && len(whole) > 1, isNegative && strings.Trim(unsigned, "0.") == "":
		return 0
	case hasPoint:
		return numericKind
	case len(whole) > 18:
		if _, err := strconv.ParseInt(value, 10, 64); err != nil {
			return numericKind
		}
	}
	return bigintKind | numericKind
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

// A timestamp holds microseconds, and a zone is at most 15 hours off.
var timeOfDay = regexp.MustCompile(`^[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6}0*)?)?(Z|[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)?$`)

func momentKinds(value string) kinds {
	date, rest := value[:len(time.DateOnly)], value[len(time.DateOnly):]
	if day, err := time.Parse(time.DateOnly, date); err != nil || day.Year() < 1 {
		return 0
	}
	if rest == "" {
		return dateKind
	}
	switch parts := timeOfDay.FindStringSubmatchIndex(rest); {
	case parts == nil:
		return 0
	case parts[2] < 0:
		return timestampKind
	}
	return timestamptzKind
}
