package pgwire

import (
	"encoding/binary"
	"io"
	"strings"

	"github.com/jackc/pgproto3/v2"

	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
)

// copyResponse queues CopyInResponse or CopyOutResponse, which share a layout.
func (c *conn) copyResponse(kind byte, binary bool, columns int) {
	start := c.begin(kind)
	c.out = append(c.out, formatCode(binary), byte(columns>>8), byte(columns))
	for range columns {
		c.out = append(c.out, 0, formatCode(binary))
	}
	c.end(start)
}

// CopyIn implements frontend.Client.
func (c *conn) CopyIn(binary bool, columns int) (io.Reader, error) {
	c.copyResponse('G', binary, columns)
	return &copyReader{conn: c}, c.flush()
}

// copyReader joins the bodies of CopyData messages into one stream.
type copyReader struct {
	conn *conn
	left int // of the current message
	err  error
}

func (r *copyReader) Read(p []byte) (int, error) {
	for r.left == 0 && r.err == nil {
		r.err = r.nextMessage()
	}
	if r.err != nil {
		return 0, r.err
	}
	n, err := r.conn.in.Read(p[:min(len(p), r.left)])
	r.left -= n
	r.conn.unread = r.left
	if err != nil {
		r.err = r.broke(lost(err))
	}
	return n, r.err
}

func (r *copyReader) broke(err error) error {
	r.conn.fail(err)
	return sqlerr.New(sqlerr.ConnectionFailure, "during COPY from stdin: %s", err.Error())
}

func (r *copyReader) nextMessage() error {
	kind, size, err := r.conn.in.header()
	if err != nil {
		return r.broke(err)
	}
	if kind == 'd' {
		r.left, r.conn.unread = size, size
		return nil
	}
	if !strings.ContainsRune("cfHS", rune(kind)) {
		return r.broke(fatal{violation("unexpected message type 0x%02X during COPY from stdin", kind)})
	}
	body, err := r.conn.in.boundedBody(size, smallMessageSize)
	if err != nil {
		return r.broke(err)
	}
	switch kind {
	case 'c':
		return io.EOF
	case 'f':
		var message pgproto3.CopyFail
		if err := decode(&message, body); err != nil {
			return err
		}
		return sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", strings.ToValidUTF8(message.Message, "?"))
	}
	// Drivers send Flush and Sync before they know that a statement is a COPY.
	return nil
}

// CopyOut implements frontend.Client.
func (c *conn) CopyOut(binary bool, columns int) frontend.CopyWriter {
	c.copyResponse('H', binary, columns)
	return copyWriter{c}
}

// copyWriter sends CopyData messages.
type copyWriter struct{ conn *conn }

func (w copyWriter) BeginMessage(size int) {
	w.conn.out = binary.BigEndian.AppendUint32(append(w.conn.out, 'd'), uint32(size+4))
	w.conn.unsent = size
}

func (w copyWriter) Write(p []byte) (int, error) {
	c := w.conn
	for rest := p; len(rest) > 0; {
		if c.unsent == 0 {
			w.BeginMessage(min(len(rest), frontend.MaxCopyMessage))
		}
		n := min(len(rest), c.unsent, keptBufferSize/2)
		c.out, c.unsent, rest = append(c.out, rest[:n]...), c.unsent-n, rest[n:]
		if err := c.flushIfFull(); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (w copyWriter) Close() error {
	w.conn.send(&pgproto3.CopyDone{})
	return nil
}
