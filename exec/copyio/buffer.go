package copyio

import (
	"errors"
	"io"
)

const bufferSize = 128 << 10

// Decoder splits COPY data into rows and fields. Call NextRow, then NextField
// while HasField is true. Each field that is not NULL must be read to its end,
// through Read or AppendField, before the next.
type Decoder struct {
	options Options
	source  io.Reader
	// sourceErr ends the input; it is io.EOF at a proper end.
	sourceErr error
	buffer    []byte
	// unread is the part of buffer that is not yet consumed.
	unread []byte

	line, column    int
	inRow, inField  bool
	started, quoted bool
	// newline is the line ending of the first row, which all must have.
	newline string
	// plain is the number of bytes at the front of window that are known to be
	// neither a delimiter nor a line ending.
	plain int
	// fieldsLeft and bytesLeft count down a binary row and field.
	fieldsLeft, bytesLeft int
}

// NewDecoder returns a decoder of UTF-8 text, or of binary data.
func NewDecoder(source io.Reader, options Options) *Decoder {
	return &Decoder{options: options, source: source, buffer: make([]byte, bufferSize+len(options.Null))}
}

// need reports whether the window has, or can be made to have, n bytes.
func (d *Decoder) need(n int) bool { return len(d.unread) >= n || d.fill(n) }

func (d *Decoder) fill(n int) bool {
	filled := copy(d.buffer, d.unread)
	for filled < n && d.sourceErr == nil {
		var read int
		read, d.sourceErr = d.source.Read(d.buffer[filled:])
		filled += read
	}
	d.unread = d.buffer[:filled]
	return filled >= n
}

// failure returns the error that cut the input short, or nil if it merely ended.
func (d *Decoder) failure() error {
	if errors.Is(d.sourceErr, io.EOF) {
		return nil
	}
	return d.sourceErr
}

func (d *Decoder) endsField(b byte) bool { return b == d.options.Delimiter || b == '\n' || b == '\r' }

// endField consumes the delimiter or line ending at the front of the window.
func (d *Decoder) endField() error {
	d.inField = false
	if !d.need(1) {
		d.inRow = false
		return d.failure()
	}
	if d.unread[0] == d.options.Delimiter {
		d.unread = d.unread[1:]
		return nil
	}
	ending := "\n"
	if d.unread[0] == '\r' {
		ending = "\r"
		if d.newline != "\r" && d.need(2) && d.unread[1] == '\n' {
			ending = "\r\n"
		}
	}
	if d.newline == "" {
		d.newline = ending
	}
	if ending != d.newline {
		return d.strayLineEnding(ending)
	}
	d.unread, d.inRow = d.unread[len(ending):], false
	return nil
}

func (d *Decoder) strayLineEnding(ending string) error {
	name, escape := "carriage return", `\r`
	if ending == "\n" {
		name, escape = "newline", `\n`
	}
	if d.options.Format == CSV {
		return malformed("unquoted %s found in data", name).WithHint("Use quoted CSV field to represent %s.", name)
	}
	return malformed("literal %s found in data", name).WithHint(`Use "%s" to represent %s.`, escape, name)
}
