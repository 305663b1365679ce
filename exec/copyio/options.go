package copyio

import (
	"strings"

	"xpg/internal/sqlerr"
)

// Format is the FORMAT option.
type Format uint8

// The formats.
const (
	Text Format = iota
	CSV
	Binary
)

// Options is a COPY's format. Each slice is empty, or has an entry for each column.
type Options struct {
	Format                              Format
	Delimiter, Quote, Escape            byte
	Null                                string
	ForceQuote, ForceNotNull, ForceNull []bool
}

// NewOptions returns a format's defaults.
func NewOptions(format Format) Options {
	if format == CSV {
		return Options{Format: CSV, Delimiter: ',', Quote: '"', Escape: '"'}
	}
	return Options{Format: format, Delimiter: '\t', Null: `\N`}
}

// Validate refuses options under which a file could not be read back.
func (o Options) Validate() error {
	invalid := func(message string) error { return sqlerr.New(sqlerr.InvalidParameterValue, "%s", message) }
	switch {
	case o.Delimiter == '\r' || o.Delimiter == '\n':
		return invalid("COPY delimiter cannot be newline or carriage return")
	case strings.ContainsAny(o.Null, "\r\n"):
		return invalid("COPY null representation cannot use newline or carriage return")
	case o.Format == Text && strings.IndexByte(`\.abcdefghijklmnopqrstuvwxyz0123456789`, o.Delimiter) >= 0:
		return invalid(`COPY delimiter cannot be "` + string(o.Delimiter) + `"`)
	case o.Format == CSV && o.Delimiter == o.Quote:
		return invalid("COPY delimiter and quote must be different")
	case strings.IndexByte(o.Null, o.Delimiter) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter must not appear in the NULL specification")
	case o.Format == CSV && strings.IndexByte(o.Null, o.Quote) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "CSV quote character must not appear in the NULL specification")
	}
	return nil
}

func flagged(flags []bool, column int) bool { return column < len(flags) && flags[column] }

const binarySignature = "PGCOPY\n\xff\r\n\x00"

func malformed(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, format, args...)
}
