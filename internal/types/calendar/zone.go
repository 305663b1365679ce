package calendar

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for machines without a zone database
)

// namedZones caches the zone database by lower-case name.
var namedZones sync.Map

// FindZone looks up a name of the zone database, in any case, or a POSIX zone such as
// UTC+3 (which lies west). It returns nil for anything else.
func FindZone(name string) *time.Location {
	lower := strings.ToLower(name)
	if zone, ok := namedZones.Load(lower); ok {
		return zone.(*time.Location)
	}
	if lower != "" && lower != "local" && lower != "localtime" {
		for _, spelling := range []string{name, usualSpelling(lower), strings.ToUpper(name)} {
			if zone, err := time.LoadLocation(spelling); err == nil {
				namedZones.Store(lower, zone)
				return zone
			}
		}
	}
	return posixZone(strings.ToUpper(name))
}

// FindZoneOrAbbreviation is FindZone for AT TIME ZONE, where an abbreviation comes first.
func FindZoneOrAbbreviation(name string) *time.Location {
	if abbreviation := Abbreviations()[strings.ToLower(name)]; abbreviation != nil {
		return abbreviation.Zone()
	}
	return FindZone(name)
}

var zoneWord = regexp.MustCompile(`[a-z]+`)

// usualSpelling capitalizes a name as the zone database does, since Go looks up only exact names.
func usualSpelling(lower string) string {
	return zoneWord.ReplaceAllStringFunc(lower, func(word string) string {
		switch word {
		case "us", "gmt", "utc", "uct", "gb", "act", "nsw":
			return strings.ToUpper(word)
		case "of", "es", "au":
			return word
		}
		return strings.ToUpper(word[:1]) + word[1:]
	})
}

var posixZoneSyntax = regexp.MustCompile(`^([A-Z]*|<[^<>]*>)([+-]?)(\d{1,3})(?::([0-5]?\d))?(?::([0-5]?\d))?([A-Z]{3,}[-+:\d]*(?:,[-+JM.\d/:]+){0,2})?$`)

func posixZone(spec string) *time.Location {
	parts := posixZoneSyntax.FindStringSubmatch(spec)
	if parts == nil {
		return nil
	}
	offset := 0
	for _, part := range parts[3:6] {
		n, _ := strconv.Atoi(part)
		offset = offset*60 + n
	}
	if offset >= 168*3600 {
		return nil
	}
	if parts[2] != "-" {
		offset = -offset
	}
	rule := ""
	if parts[6] != "" {
		rule = spec
	}
	return buildZone(spec, strings.Trim(parts[1], "<>"), offset, rule)
}

// OffsetZone returns the zone of a fixed offset, named as PostgreSQL names it.
func OffsetZone(offset int) *time.Location {
	east := string(AppendOffset(nil, offset, MinutesIfAny))
	west := map[byte]string{'+': "-", '-': "+"}[east[0]] + east[1:]
	return buildZone(fmt.Sprintf("<%s>%s", east, west), east, offset, "")
}

// buildZone goes through a TZif file (RFC 8536) without transitions: the only way to give
// Go a zone whose name differs from its abbreviation, or one with a POSIX rule.
func buildZone(name, abbreviation string, offset int, rule string) *time.Location {
	block := append([]byte("TZif2"), make([]byte, 15+4*4)...)
	for _, n := range []int{1, len(abbreviation) + 1, offset} {
		block = binary.BigEndian.AppendUint32(block, uint32(n))
	}
	block = append(append(append(block, 0, 0), abbreviation...), 0)
	zone, _ := time.LoadLocationFromTZData(name, fmt.Appendf(nil, "%s%s\n%s\n", block, block, rule))
	return zone
}

// AlwaysMinutes writes an offset of whole hours as +05:00, and MinutesIfAny as +05.
const AlwaysMinutes, MinutesIfAny = true, false

// AppendOffset writes +05, +05:30 or +05:30:15.
func AppendOffset(dst []byte, offset int, alwaysMinutes bool) []byte {
	sign := byte('+')
	if offset < 0 {
		sign, offset = '-', -offset
	}
	dst = AppendPadded(append(dst, sign), int64(offset/3600), 2)
	if alwaysMinutes || offset%3600 != 0 {
		dst = AppendPadded(append(dst, ':'), int64(offset/60%60), 2)
	}
	if offset%60 != 0 {
		dst = AppendPadded(append(dst, ':'), int64(offset%60), 2)
	}
	return dst
}

// AppendPadded writes n with zeros in front, to at least width digits.
func AppendPadded(dst []byte, n int64, width int) []byte {
	if n < 0 {
		dst, n = append(dst, '-'), -n
	}
	for limit := int64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendInt(dst, n, 10)
}

func inZone(timestamp int64, zone *time.Location) time.Time {
	seconds, _ := FloorDiv(timestamp, Second)
	return time.Unix(seconds-UnixEpoch*86400, 0).In(zone)
}

// ZoneAt returns a zone's abbreviation and offset at an instant.
func ZoneAt(instant int64, zone *time.Location) (abbreviation string, offset int) {
	if zone == time.UTC {
		return "UTC", 0
	}
	return inZone(instant, zone).Zone()
}

// ToLocal returns what a zone's clocks show at an instant.
func ToLocal(instant int64, zone *time.Location) int64 {
	if IsInfinite(instant) {
		return instant
	}
	_, offset := ZoneAt(instant, zone)
	return instant + int64(offset)*Second
}

// LocalOffset returns the offset in force when a zone's clocks show a time. Around a
// change of offset, a time that was skipped or repeated gets the later of its instants.
func LocalOffset(local int64, zone *time.Location) int {
	_, before := ZoneAt(local-Day, zone)
	_, after := ZoneAt(local+Day, zone)
	if before == after {
		return before
	}
	if _, actual := ZoneAt(local-int64(after)*Second, zone); actual == after {
		return after
	}
	return before
}

// FromLocal returns the instant at which a zone's clocks show a time.
func FromLocal(local int64, zone *time.Location) (int64, error) {
	if IsInfinite(local) {
		return local, nil
	}
	return TimestampOf(0, local-int64(LocalOffset(local, zone))*Second)
}
