package index

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"xpg/internal/xmltext"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// valueEntry says that an attribute, a leaf element or a mixed text has, or once had, a value
// with some key. Keys are lossy and entries outlive their nodes, so the index
// yields candidates, to be checked against their nodes. That check is
// why a delete or an update needs no tombstone.
type valueEntry struct {
	// list is the node's name, doubled, plus 1 for a key that is a number.
	list      uint32
	high, low uint64
	code      record.Code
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

func (e *valueEntry) less(other *valueEntry) bool {
	switch {
	case e.list != other.list:
		return e.list < other.list
	case e.high != other.high:
		return e.high < other.high
	case e.low != other.low:
		return e.low < other.low
	}
	return e.code < other.code
}

// key orders as compareValueEntries does:
//
//	| list (4) | high (8) | low (8) | code (8) |   all big-endian
func (e valueEntry) key() string {
	key := binary.BigEndian.AppendUint32(make([]byte, 0, 28), e.list)
	key = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(key, e.high), e.low)
	return codec.Frozen(binary.BigEndian.AppendUint64(key, uint64(e.code)))
}

const valueKeyBytes = 20

func paddedEntry(name record.NameID, text string, padding uint64) valueEntry {
	var key [16]byte
	binary.BigEndian.PutUint64(key[:], padding)
	binary.BigEndian.PutUint64(key[8:], padding)
	copy(key[:], text)
	return valueEntry{list: uint32(name) * 2, high: binary.BigEndian.Uint64(key[:]), low: binary.BigEndian.Uint64(key[8:])}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func textEntry(name record.NameID, value string, code record.Code) valueEntry {
	entry := paddedEntry(name, value, 0)
	entry.code = code
	if len(value) > 16 {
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

func numberEntry(name record.NameID, value string, code record.Code) (entry valueEntry, isNumber bool) {
	entry = valueEntry{list: uint32(name)*2 + 1, high: unknownNumber, code: code}
	if value != "" && value[0] < utf8.RuneSelf && value[0] > '9' && len(value) < keyedBytes && value[0]|0x20 != 'i' && value[0]|0x20 != 'n' {
		return entry, false // it begins as no number does, nor Infinity or NaN
	}
	if len(value) >= keyedBytes {
		return entry, strings.Trim(value[:keyedBytes], "0123456789.+-eEINFATYinfaty \t\r\n") == ""
	}
	number := xmltext.ParseNumber(value)
	if math.IsNaN(number) {
		number, isNumber = sqlNumber(value)
		if !isNumber || math.IsNaN(number) {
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
