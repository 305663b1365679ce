package copyio

import (
	"errors"
	"io"
	"slices"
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
	// window is the part of buffer that is not yet consumed.
	window []byte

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

// Line counts the rows begun, from 1.
func (d *Decoder) Line() int { return d.line }

// HasField reports whether the row has another field.
func (d *Decoder) HasField() bool { return d.inRow }

// need reports whether the window has, or can be made to have, n bytes.
func (d *Decoder) need(n int) bool { return len(d.window) >= n || d.fill(n) }

func (d *Decoder) fill(n int) bool {
	filled := copy(d.buffer, d.window)
	for filled < n && d.sourceErr == nil {
		var read int
		read, d.sourceErr = d.source.Read(d.buffer[filled:])
		filled += read
	}
	d.window = d.buffer[:filled]
	return filled >= n
}

// failure returns the error that cut the input short, or nil if it merely ended.
func (d *Decoder) failure() error {
	if errors.Is(d.sourceErr, io.EOF) {
		return nil
	}
	return d.sourceErr
}

// NextRow starts a row. It returns false at the end, once the source has ended too.
func (d *Decoder) NextRow() (bool, error) {
	d.line++
	d.column = 0
	if d.options.Format == Binary {
		return d.nextBinaryRow()
	}
	if !d.need(1) {
		return false, d.failure()
	}
	if d.atEndMarker() {
		for d.window = nil; d.fill(1); {
			d.window = nil
		}
		return false, d.failure()
	}
	d.inRow = true
	return true, nil
}

func (d *Decoder) atEndMarker() bool {
	if d.window[0] != '\\' || !d.need(2) || d.window[1] != '.' {
		return false
	}
	if !d.need(3) {
		return d.options.Format == Text
	}
	return d.window[2] == '\n' || d.window[2] == '\r'
}

// NextField starts a field, and reports whether it is NULL.
func (d *Decoder) NextField() (null bool, err error) {
	column := d.column
	d.column++
	d.inField, d.plain = true, 0
	if d.options.Format == Binary {
		return d.nextBinaryField()
	}
	size := 0
	if !flagged(d.options.ForceNotNull, column) && d.fieldIs(d.options.Null) {
		size, null = len(d.options.Null), true
	} else if flagged(d.options.ForceNull, column) {
		quote := string(d.options.Quote)
		size, null = len(d.options.Null)+2, d.fieldIs(quote+d.options.Null+quote)
	}
	if !null {
		return false, nil
	}
	d.window = d.window[size:]
	return true, d.endField()
}

// fieldIs reports whether the field at the front of the window is spelled exactly so.
func (d *Decoder) fieldIs(text string) bool {
	// A byte at a time, so that a short last line does not wait for input that it does not need.
	for i := range len(text) {
		if !d.need(i+1) || d.window[i] != text[i] {
			return false
		}
	}
	return !d.need(len(text)+1) || d.endsField(d.window[len(text)])
}

func (d *Decoder) endsField(b byte) bool { return b == d.options.Delimiter || b == '\n' || b == '\r' }

// endField consumes the delimiter or line ending at the front of the window.
func (d *Decoder) endField() error {
	d.inField = false
	if !d.need(1) {
		d.inRow = false
		return d.failure()
	}
	if d.window[0] == d.options.Delimiter {
		d.window = d.window[1:]
		return nil
	}
	ending := "\n"
	if d.window[0] == '\r' {
		if ending = "\r"; d.newline != "\r" && d.need(2) && d.window[1] == '\n' {
			ending = "\r\n"
		}
	}
	if d.newline == "" {
		d.newline = ending
	}
	if ending != d.newline {
		return d.strayLineEnding(ending)
	}
	d.window, d.inRow = d.window[len(ending):], false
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

// Read returns the field's bytes, without escapes or quotes, and then io.EOF.
func (d *Decoder) Read(p []byte) (n int, err error) {
	if d.inField {
		switch d.options.Format {
		case Text:
			n, err = d.readText(p)
		case CSV:
			n, err = d.readCSV(p)
		default:
			n, err = d.readBinary(p)
		}
	}
	if err == nil && !d.inField {
		err = io.EOF
	}
	return n, err
}

// AppendField appends the field to dst, stopping once dst is longer than limit.
// whole says whether the field has ended; if not, Read gives the rest.
func (d *Decoder) AppendField(dst []byte, limit int) (out []byte, whole bool, err error) {
	for d.inField && len(dst) <= limit {
		dst = slices.Grow(dst, 256)
		n, err := d.Read(dst[len(dst):cap(dst)])
		if dst = dst[:len(dst)+n]; err != nil && err != io.EOF {
			return dst, false, err
		}
	}
	return dst, !d.inField, nil
}
