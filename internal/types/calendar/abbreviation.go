package calendar

import (
	_ "embed"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// abbreviationTable has PostgreSQL's default set. A line has a name, and then either the seconds
// east of UTC, or the zone whose history gives the name its meaning.
//
//go:embed abbreviations.txt
var abbreviationTable string

// Abbreviation is a name such as CEST.
type Abbreviation struct {
	// IsFixed is set if it has always meant Offset. IsSummer is known only then.
	IsFixed, IsSummer bool
	Offset            int
	Zone              func() *time.Location
}

// Abbreviations has those that input accepts, by their names in lower case.
var Abbreviations = sync.OnceValue(func() map[string]*Abbreviation {
	all := map[string]*Abbreviation{}
	for line := range strings.Lines(abbreviationTable) {
		words := strings.Fields(line)
		offset, err := strconv.Atoi(words[1])
		a := &Abbreviation{IsFixed: err == nil, IsSummer: len(words) > 2, Offset: offset}
		a.Zone = sync.OnceValue(func() *time.Location {
			if a.IsFixed {
				return time.FixedZone(words[0], offset)
			}
			return meaningsIn(FindZone(words[1]), words[0])
		})
		all[strings.ToLower(words[0])] = a
	}
	return all
})

// meaningsIn returns a zone that has, at each instant, the offset for which another last used an
// abbreviation. If it never did, that is the other zone itself.
func meaningsIn(zone *time.Location, abbreviation string) *time.Location {
	var starts, indexes, offsets []byte
	last, end := 0, time.Date(2037, 1, 1, 0, 0, 0, 0, zone)
	for at := time.Date(1902, 1, 1, 0, 0, 0, 0, zone); !at.IsZero() && at.Before(end); _, at = at.ZoneBounds() {
		if name, offset := at.Zone(); name == abbreviation && (indexes == nil || offset != last) {
			starts, indexes = binary.BigEndian.AppendUint32(starts, uint32(at.Unix())), append(indexes, byte(len(indexes)))
			offsets, last = append(binary.BigEndian.AppendUint32(offsets, uint32(offset)), 0, 0), offset
		}
	}
	if indexes == nil {
		return zone
	}
	// This is a TZif file of version 1 (RFC 8536), with a type for each transition.
	file := append([]byte("TZif"), make([]byte, 16+3*4)...)
	for _, count := range []int{len(indexes), len(indexes), len(abbreviation) + 1} {
		file = binary.BigEndian.AppendUint32(file, uint32(count))
	}
	meanings, _ := time.LoadLocationFromTZData(abbreviation, slices.Concat(file, starts, indexes, offsets, []byte(abbreviation+"\x00")))
	return meanings
}
