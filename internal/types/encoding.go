package types

import (
	"encoding/binary"
	"math/bits"

	"xpg/internal/sqlerr"
)

func isSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// trimSpace drops ASCII white space alone, as PostgreSQL's input functions do.
func trimSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	for s != "" && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

func appendBigEndian(dst []byte, n uint64, size int) []byte {
	return binary.BigEndian.AppendUint64(dst, n<<(64-8*size))[:len(dst)+size]
}

// appendIntKey writes as few bytes as n needs, after a byte that sorts by sign and length.
//
//	| 0x80 + length, or 0x7f - length if negative (1) | n (length, big-endian) |
func appendIntKey(dst []byte, n int64) []byte {
	if n >= 0 {
		size := (bits.Len64(uint64(n)) + 7) / 8
		return appendBigEndian(append(dst, byte(0x80+size)), uint64(n), size)
	}
	size := (bits.Len64(uint64(^n)) + 7) / 8
	return appendBigEndian(append(dst, byte(0x7f-size)), uint64(n), size)
}

func readUvarint(src string) (n uint64, rest string, err error) {
	for i := 0; i < len(src) && i < binary.MaxVarintLen64; i++ {
		n |= uint64(src[i]&0x7f) << (7 * i)
		if src[i] < 0x80 {
			return n, src[i+1:], nil
		}
	}
	return 0, "", errCorrupt()
}

func readVarint(src string) (n int64, rest string, err error) {
	zigzag, rest, err := readUvarint(src)
	return int64(zigzag>>1) ^ -int64(zigzag&1), rest, err
}

func appendInt32(dst []byte, n int) []byte { return binary.BigEndian.AppendUint32(dst, uint32(n)) }

func appendCounted(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

func readCounted(src string) (text, rest string, err error) {
	length, rest, err := readUvarint(src)
	if err != nil || length > uint64(len(rest)) {
		return "", "", errCorrupt()
	}
	return rest[:length], rest[length:], nil
}

func errCorrupt() error { return sqlerr.New(sqlerr.DataCorrupted, "stored value is malformed") }

func errBinary() error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format")
}

func errSyntax(typeName, text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, typeName, text)
}
