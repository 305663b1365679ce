package copyio

import (
	"io"
	"slices"
)

// Line counts the rows begun, from 1.
func (d *Decoder) Line() int { return d.line }

// HasField reports whether the row has another field.
func (d *Decoder) HasField() bool { return d.inRow }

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
		for d.unread = nil; d.fill(1); {
			d.unread = nil
		}
		return false, d.failure()
	}
	d.inRow = true
	return true, nil
}

func (d *Decoder) atEndMarker() bool {
	if d.unread[0] != '\\' || !d.need(2) || d.unread[1] != '.' {
		return false
	}
	if !d.need(3) {
		return d.options.Format == Text
	}
	return d.unread[2] == '\n' || d.unread[2] == '\r'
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
	d.unread = d.unread[size:]
	return true, d.endField()
}

// fieldIs reports whether the field at the front of the window is spelled exactly so.
func (d *Decoder) fieldIs(text string) bool {
	// A byte at a time, so that a short last line does not wait for input that it does not need.
	for i := range len(text) {
		if !d.need(i+1) || d.unread[i] != text[i] {
			return false
		}
	}
	return !d.need(len(text)+1) || d.endsField(d.unread[len(text)])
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
		dst = dst[:len(dst)+n]
		if err != nil && err != io.EOF {
			return dst, false, err
		}
	}
	return dst, !d.inField, nil
}
