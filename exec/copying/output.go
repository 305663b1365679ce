package copying

import (
	"errors"
	"io"

	"xpg/exec/copyio"
	"xpg/exec/frontend"
	"xpg/exec/state"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

// heldRowSize is the largest row of COPY TO that is gathered in memory.
const heldRowSize = 8 << 20

// copyOutput is one COPY TO at work.
//
// Clients take each message for a row, and a message starts with its length. So a row
// that is too large to hold is encoded twice: to measure it, and then to stream it.
type copyOutput struct {
	session          *state.Session
	columns          []frontend.Column
	format           *copyFormat
	encoder          *copyio.Encoder
	client           frontend.CopyWriter
	field, converted []byte

	phase copyPhase
	// size is how much of the row has been measured, and held is that data while it is small.
	size int
	held []byte
}

// copyPhase says what becomes of the encoder's output.
type copyPhase uint8

const (
	sendingMessages copyPhase = iota
	measuringRow
	fillingMessage
)

var errRowOverflowsMessage = errors.New("the row does not fit one message")

// xmlStreamer is a source of xml that can write a node without holding its text.
type xmlStreamer interface {
	WriteXML(out io.Writer, node uint64) error
}

func (o *copyOutput) row(row []types.Value) error {
	if o.format.binary() {
		return o.encode(row) // No field is streamed, so the row comes in one Write.
	}
	o.phase, o.size, o.held = measuringRow, 0, o.held[:0]
	err := o.encode(row)
	o.phase = sendingMessages
	switch {
	case o.size > frontend.MaxCopyMessage:
		o.encoder.DropRow()
		return o.encode(row)
	case err != nil:
		return err
	case o.size <= heldRowSize:
		_, err = o.client.Write(o.held)
		return err
	}
	o.client.BeginMessage(o.size)
	o.phase = fillingMessage
	err = o.encode(row)
	o.phase = sendingMessages
	return err
}

func (o *copyOutput) encode(row []types.Value) (err error) {
	for i, column := range o.columns {
		source, node, _ := row[i].XMLNode()
		streamer, streams := source.(xmlStreamer)
		switch {
		case row[i].IsNull():
			o.encoder.Null()
		case o.format.binary():
			o.field, err = o.session.Settings.Encoding.AppendBinary(o.field[:0], column.Type, row[i], &o.session.Env)
			o.encoder.Field(o.field)
		case streams:
			err = o.encoder.Stream(func(out io.Writer) error {
				return streamer.WriteXML(&prologFilter{out: out, declaresUTF8: o.session.Settings.Portable}, node)
			})
		default:
			o.field, err = column.Type.AppendText(o.field[:0], row[i], &o.session.Env)
			o.encoder.Field(o.field)
		}
		if err != nil {
			return err
		}
	}
	return o.encoder.EndRow()
}

// Write takes the encoder's output, and converts it to the client's encoding.
func (o *copyOutput) Write(data []byte) (n int, err error) {
	// A cancel waits for the end of a message, since no error can be sent inside one.
	if o.phase != fillingMessage {
		if err := o.session.Interrupted(); err != nil {
			return 0, err
		}
	}
	n = len(data)
	if o.format.encoding.Converts() && !o.format.binary() {
		if o.converted, err = o.format.encoding.Encode(append(o.converted[:0], data...), 0); err != nil {
			return 0, err
		}
		data = o.converted
	}
	if o.phase == measuringRow {
		return n, o.measure(data)
	}
	_, err = o.client.Write(data)
	return n, err
}

func (o *copyOutput) measure(data []byte) error {
	o.size += len(data)
	if o.size > frontend.MaxCopyMessage {
		return errRowOverflowsMessage
	}
	if o.size <= heldRowSize {
		o.held = append(o.held, data...)
	}
	return nil
}

func (o *copyOutput) end(err error) error {
	if err == nil {
		err = o.encoder.Close()
	}
	if err != nil {
		return err
	}
	return o.client.Close()
}

// prologFilter passes a stored document on without its byte-order mark. The first
// Write must have the whole XML declaration.
type prologFilter struct {
	out io.Writer
	// declaresUTF8 replaces the declared encoding, which PostgreSQL might not know.
	declaresUTF8 bool
	started      bool
}

func (f *prologFilter) Write(text []byte) (int, error) {
	size := len(text)
	if !f.started {
		f.started, text = true, text[xmltext.MarkLength(text):]
		if f.declaresUTF8 {
			text = xmltext.DeclaringUTF8(text)
		}
	}
	_, err := f.out.Write(text)
	return size, err
}
