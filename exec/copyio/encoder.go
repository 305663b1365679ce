package copyio

import (
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf8"
)

// spillSize is how much of a streamed field is held before its row is written in pieces.
const spillSize = 1 << 20

// Encoder writes COPY data. It makes one Write for each row of ordinary size,
// and never splits a character between two.
type Encoder struct {
	options Options
	sink    io.Writer
	columns int
	column  int
	row     []byte
	// escapes has the letter that follows a backslash for each byte that needs one.
	escapes [256]byte
}

// NewEncoder returns an encoder of rows with so many columns.
func NewEncoder(sink io.Writer, options Options, columns int) *Encoder {
	e := &Encoder{options: options, sink: sink, columns: columns}
	e.escapes[options.Delimiter] = options.Delimiter
	for i, b := range []byte("\b\f\n\r\t\v\\") {
		e.escapes[b] = `bfnrtv\`[i]
	}
	if options.Format == Binary {
		e.row = append([]byte(binarySignature), 0, 0, 0, 0, 0, 0, 0, 0)
	}
	return e
}

func (e *Encoder) startField() {
	switch {
	case e.options.Format == Binary && e.column == 0:
		e.row = binary.BigEndian.AppendUint16(e.row, uint16(e.columns))
	case e.options.Format != Binary && e.column > 0:
		e.row = append(e.row, e.options.Delimiter)
	}
	e.column++
}

// Null writes a NULL field.
func (e *Encoder) Null() {
	e.startField()
	if e.options.Format == Binary {
		e.row = append(e.row, 0xff, 0xff, 0xff, 0xff)
	} else {
		e.row = append(e.row, e.options.Null...)
	}
}

// Field writes a whole field.
func (e *Encoder) Field(data []byte) { e.field(data, flagged(e.options.ForceQuote, e.column)) }

// Name writes a field of the header, which FORCE_QUOTE does not touch.
func (e *Encoder) Name(name string) {
	const forceQuote = false
	e.field([]byte(name), forceQuote)
}

func (e *Encoder) field(data []byte, forceQuote bool) {
	e.startField()
	switch {
	case e.options.Format == Binary:
		e.row = append(binary.BigEndian.AppendUint32(e.row, uint32(len(data))), data...)
	case e.options.Format == Text:
		e.appendText(data)
	case forceQuote || e.needsQuotes(data):
		e.row = append(e.row, e.options.Quote)
		e.appendQuoted(data)
		e.row = append(e.row, e.options.Quote)
	default:
		e.row = append(e.row, data...)
	}
}

// Stream writes a text or CSV field of any size, from what produce writes.
func (e *Encoder) Stream(produce func(io.Writer) error) error {
	stream := fieldStream{encoder: e}
	if err := produce(&stream); err != nil {
		return err
	}
	if !stream.spilled {
		e.Field(stream.held)
	} else if e.options.Format == CSV {
		e.row = append(e.row, e.options.Quote)
	}
	return nil
}

// fieldStream holds a field back while it is small, so that CSV quotes it only if it must.
type fieldStream struct {
	encoder *Encoder
	held    []byte
	spilled bool
}

func (s *fieldStream) Write(p []byte) (int, error) {
	e := s.encoder
	data := p
	if !s.spilled {
		s.held = append(s.held, p...)
		if len(s.held) < spillSize {
			return len(p), nil
		}
		e.startField()
		if e.options.Format == CSV {
			e.row = append(e.row, e.options.Quote)
		}
		data, s.held, s.spilled = s.held, nil, true
	}
	if e.options.Format == CSV {
		e.appendQuoted(data)
	} else {
		e.appendText(data)
	}
	if len(e.row) < spillSize {
		return len(p), nil
	}
	cut := len(e.row) - 1
	for cut > len(e.row)-utf8.UTFMax && !utf8.RuneStart(e.row[cut]) {
		cut--
	}
	_, err := e.sink.Write(e.row[:cut])
	e.row = e.row[:copy(e.row, e.row[cut:])]
	return len(p), err
}

func (e *Encoder) appendText(data []byte) {
	from := 0
	for i, b := range data {
		if letter := e.escapes[b]; letter != 0 {
			e.row = append(append(e.row, data[from:i]...), '\\', letter)
			from = i + 1
		}
	}
	e.row = append(e.row, data[from:]...)
}

func (e *Encoder) needsQuotes(data []byte) bool {
	return string(data) == e.options.Null || e.columns == 1 && string(data) == `\.` ||
		bytes.IndexByte(data, e.options.Delimiter) >= 0 || bytes.IndexByte(data, e.options.Quote) >= 0 ||
		bytes.IndexByte(data, '\n') >= 0 || bytes.IndexByte(data, '\r') >= 0
}

func (e *Encoder) appendQuoted(data []byte) {
	from := 0
	for i, b := range data {
		if b == e.options.Quote || b == e.options.Escape {
			e.row = append(append(e.row, data[from:i]...), e.options.Escape)
			from = i
		}
	}
	e.row = append(e.row, data[from:]...)
}

// EndRow sends the row.
func (e *Encoder) EndRow() error {
	if e.options.Format != Binary {
		e.row = append(e.row, '\n')
	} else if e.columns == 0 {
		e.row = append(e.row, 0, 0)
	}
	_, err := e.sink.Write(e.row)
	e.row, e.column = e.row[:0], 0
	return err
}

// DropRow forgets the rest of a text or CSV row whose writing has failed.
func (e *Encoder) DropRow() { e.row, e.column = e.row[:0], 0 }

// Close sends the trailer of the binary format.
func (e *Encoder) Close() error {
	if e.options.Format != Binary {
		return nil
	}
	_, err := e.sink.Write(append(e.row, 0xff, 0xff))
	return err
}
