package nativestore

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
)

// valueEntry says that an attribute or a leaf element has, or once had, a value
// with some key. Keys are lossy and entries outlive their nodes, so the index
// yields candidates, to be checked against their records unless IsExactFor. That check is
// why a delete or an update needs no tombstone.
type valueEntry struct {
	// list is the node's name, doubled, plus 1 for a key that is a number.
	list      uint32
	high, low uint64
	code      Code
}

const (
	// A text's key is its first 16 bytes; or, if it is longer, its first orderedBytes,
	// a byte that is in no UTF-8, and a checksum of its first keyedBytes.
	longMark     = 0xff << 24
	orderedBytes = 12
	keyedBytes   = 256
	// unknownNumber is the key of a value too long to tell what number it is.
	unknownNumber = math.MaxUint64
)

func compareValueEntries(a, b valueEntry) int {
	switch {
	case a.list != b.list:
		return cmp.Compare(a.list, b.list)
	case a.high != b.high:
		return cmp.Compare(a.high, b.high)
	case a.low != b.low:
		return cmp.Compare(a.low, b.low)
	}
	return cmp.Compare(a.code, b.code)
}

func (e *valueEntry) less(other *valueEntry) bool { return compareValueEntries(*e, *other) < 0 }

func paddedEntry(name NameID, text string, padding uint64) valueEntry {
	var key [16]byte
	binary.BigEndian.PutUint64(key[:], padding)
	binary.BigEndian.PutUint64(key[8:], padding)
	copy(key[:], text)
	return valueEntry{list: uint32(name) * 2, high: binary.BigEndian.Uint64(key[:]), low: binary.BigEndian.Uint64(key[8:])}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func textEntry(name NameID, value string, code Code) valueEntry {
	entry := paddedEntry(name, value, 0)
	if entry.code = code; len(value) > 16 {
		entry.low = entry.low&^math.MaxUint32 | longMark | uint64(crc32.Checksum(codec.Bytes(value[:min(len(value), keyedBytes)]), castagnoli))
	}
	return entry
}

// numberKey orders as the numbers do.
func numberKey(number float64) uint64 {
	if number < 0 {
		return ^math.Float64bits(number)
	}
	return math.Float64bits(number) | 1<<63
}

func numberEntry(name NameID, value string, code Code) (entry valueEntry, isNumber bool) {
	entry = valueEntry{list: uint32(name)*2 + 1, high: unknownNumber, code: code}
	if len(value) >= keyedBytes {
		return entry, strings.Trim(value[:keyedBytes], "0123456789.+-eEINFATYinfaty \t\r\n") == ""
	}
	number := xmltext.ParseNumber(value)
	if math.IsNaN(number) {
		if number, isNumber = sqlNumber(value); !isNumber || math.IsNaN(number) {
			return entry, isNumber
		}
	}
	entry.high = numberKey(number)
	return entry, true
}

// sqlNumber reads the forms that SQL takes and XPath does not, such as +1, 1e3 and
// NaN, so that a condition on an XMLTABLE's column can use the index too.
func sqlNumber(value string) (number float64, ok bool) {
	value = strings.TrimSpace(value)
	if value == "" {
		return 0, false
	}
	if last := value[len(value)-1]; last == '.' || '0' <= last && last <= '9' {
		for i := range len(value) {
			if c := value[i]; (c < '0' || c > '9') && c != '.' && c != '+' && c|0x20 != 'e' && (c != '-' || i > 0 && value[i-1]|0x20 != 'e') {
				return 0, false
			}
		}
	} else if word := strings.TrimLeft(value, "+-"); !strings.EqualFold(word, "nan") && !strings.EqualFold(word, "inf") && !strings.EqualFold(word, "infinity") {
		return 0, false
	}
	number, err := strconv.ParseFloat(value, 64)
	return number, err == nil || errors.Is(err, strconv.ErrRange)
}

// Probe is a question for the value index.
type Probe struct{ ranges [][2]valueEntry }

func (p Probe) through(from, to valueEntry) Probe {
	from.code, to.code = 0, math.MaxUint64
	return Probe{append(p.ranges, [2]valueEntry{from, to})}
}

// EqualTo asks for the nodes of a name whose value is text.
func EqualTo(name NameID, text string) Probe {
	return Probe{}.through(textEntry(name, text, 0), textEntry(name, text, 0))
}

// IsExactFor reports whether the candidates for EqualTo need no check: the text is
// its own key, and no entry has outlived its node.
func (t *Tree) IsExactFor(text string) bool {
	return text != "" && len(text) <= 16 && t.staleValues == 0
}

// StartingWith asks for the nodes of a name whose value starts with prefix.
func StartingWith(name NameID, prefix string) Probe {
	prefix = prefix[:min(len(prefix), orderedBytes)]
	return Probe{}.through(paddedEntry(name, prefix, 0), paddedEntry(name, prefix, math.MaxUint64))
}

// Between asks for the nodes of a name whose value is a number from least to most.
func Between(name NameID, least, most float64) Probe {
	key := func(high uint64) valueEntry { return valueEntry{list: uint32(name)*2 + 1, high: high} }
	return Probe{}.through(key(numberKey(least)), key(numberKey(most))).through(key(unknownNumber), key(unknownNumber))
}

// Candidates appends, in no order and perhaps twice, the starts within span of all
// the attributes and leaf elements that answer a probe, and of others that the
// caller must rule out. It gives up, and reports so, if there are over limit entries to look at.
func (t *Tree) Candidates(dst []Code, probe Probe, span Span, limit int) (_ []Code, complete bool, err error) {
	// The entries are counted before any is read, so giving up costs little.
	found, cursor := make([][]valueEntry, 0, 8), runCursor{db: t.db}
	for _, bounds := range probe.ranges {
		from, to := bounds[0], bounds[1]
		if from.high == to.high && from.low == to.low {
			from.code, to.code = span.Start, span.End
		}
		key := from.key()
		for _, run := range t.values {
			cursor.seek(run, from, key)
			for some := cursor.upTo(to); len(some) > 0; some = cursor.upTo(to) {
				if limit -= len(some); limit < 0 {
					return dst, false, nil
				}
				found = append(found, some)
				cursor.skip(len(some))
			}
			if cursor.err != nil {
				return nil, false, cursor.err
			}
		}
	}
	for _, some := range found {
		dst = slices.Grow(dst, len(some))
		for i := range some {
			if code := some[i].code; span.Start <= code && code <= span.End {
				dst = append(dst, code)
			}
		}
	}
	return dst, true, nil
}
