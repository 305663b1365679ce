package unpack

import (
	"bytes"
	"fmt"
	"strconv"
)

// Format is a kind of compression or of archive. The zero value is neither.
type Format string

// The formats that are read.
const (
	Gzip  Format = "gzip"
	Bzip2 Format = "bzip2"
	XZ    Format = "xz"
	Zstd  Format = "zstd"
	Zip   Format = "zip"
	Tar   Format = "tar"
)

// HeadSize is how many bytes FormatOf needs.
const HeadSize = 512

var signatures = []struct {
	prefix string
	format Format
}{
	{"\x1f\x8b", Gzip}, {"BZh", Bzip2}, {"\xfd7zXZ\x00", XZ}, {"\x28\xb5\x2f\xfd", Zstd}, {"\x50\x2a\x4d\x18", Zstd},
	{"PK\x03\x04", Zip}, {"PK\x05\x06", Zip}, {"PK00PK\x03\x04", Zip},
	{"7z\xbc\xaf\x27\x1c", "7z"}, {"Rar!\x1a\x07", "RAR"}, {"MSCF\x00\x00\x00\x00", "cabinet"}, {"PK\x07\x08", "multi-part zip"},
	{"\x04\x22\x4d\x18", "lz4"}, {"LZIP\x01", "lzip"}, {"\x1f\x9d", "compress (.Z)"}, {"\x5d\x00\x00", "lzma"},
}

// FormatOf tells a format by the first bytes of the data.
func FormatOf(head []byte) Format {
	// A tar archive begins with a name, which may look like any signature.
	if isTarHeader(head) {
		return Tar
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.prefix)) {
			return s.format
		}
	}
	return ""
}

// isTarHeader goes by the checksum, since the oldest format has no signature.
func isTarHeader(head []byte) bool {
	const sumFrom, sumTo = 148, 156
	if len(head) < HeadSize || bytes.IndexByte(head[:HeadSize], 0) < 0 {
		return false
	}
	stated, err := strconv.ParseUint(string(bytes.Trim(head[sumFrom:sumTo], " \x00")), 8, 32)
	var sum uint64
	for i, c := range head[:HeadSize] {
		if sumFrom <= i && i < sumTo {
			c = ' '
		}
		sum += uint64(c)
	}
	return err == nil && sum == stated
}

// IsCompression reports whether Decompress reads through the format.
func (f Format) IsCompression() bool { return f == Gzip || f == Bzip2 || f == XZ || f == Zstd }

// Refusal is the error for a format that is known and not read, and nil for any other.
func (f Format) Refusal() error {
	if f == "" || f == Zip || f == Tar || f.IsCompression() {
		return nil
	}
	return fmt.Errorf("it is in the %s format, which xpg does not read; unpack it first", f)
}
