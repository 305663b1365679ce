package pgwire

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"

	"github.com/jackc/pgproto3/v2"

	"xpg/internal/sqlerr"
)

const (
	readBufferSize = 16 << 10
	// smallMessageSize caps every message before login, and afterwards those
	// that carry neither SQL nor values.
	smallMessageSize = 10000
)

// reader frames messages itself, since pgproto3 allocates whatever length a
// header claims.
type reader struct{ *bufio.Reader }

func newReader(source io.Reader) reader { return reader{bufio.NewReaderSize(source, readBufferSize)} }

// header reads a message's type and the length of its body.
func (r reader) header() (kind byte, size int, err error) {
	header, err := r.body(5)
	if err != nil {
		return 0, 0, err
	}
	kind, size = header[0], int(int32(binary.BigEndian.Uint32(header[1:])))-4
	if size < 0 {
		return 0, 0, fatal{violation("invalid message length")}
	}
	return kind, size, nil
}

// body returns the next size bytes, which are valid until the next read. Memory
// grows only as the bytes arrive.
func (r reader) body(size int) ([]byte, error) {
	if size <= readBufferSize {
		body, err := r.Peek(size)
		if err == nil {
			_, err = r.Discard(size)
		}
		return body, lost(err)
	}
	var body []byte
	for len(body) < size {
		step := min(size-len(body), max(3*len(body), 4*readBufferSize))
		body = slices.Grow(body, step)
		if _, err := io.ReadFull(r, body[len(body):len(body)+step]); err != nil {
			return nil, lost(err)
		}
		body = body[:len(body)+step]
	}
	return body, nil
}

// boundedBody is body for a message that must not exceed limit.
func (r reader) boundedBody(size, limit int) ([]byte, error) {
	if size > limit {
		return nil, fatal{violation("message of %d bytes is over the limit of %d", size, limit)}
	}
	return r.body(size)
}

func (r reader) skip(size int) error {
	_, err := r.Discard(size)
	return lost(err)
}

// decode guards against pgproto3's decoders, which panic on some short messages.
func decode(message pgproto3.FrontendMessage, body []byte) (err error) {
	defer func() {
		if recover() != nil {
			err = violation("invalid message format")
		}
	}()
	// The full slice expression stops a decoder from reading past the message.
	if message.Decode(body[:len(body):len(body)]) != nil {
		return violation("invalid message format")
	}
	return nil
}

func violation(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.ProtocolViolation, format, args...)
}

// fatal is an error that is reported and then ends the connection.
type fatal struct{ cause *sqlerr.Error }

func (f fatal) Error() string { return f.cause.Error() }
func (f fatal) Unwrap() error { return f.cause }

// lostError is a failure of the socket.
type lostError struct{ cause error }

func (e lostError) Error() string { return "connection lost: " + e.cause.Error() }

// lost hides its cause from errors.Is, so that nobody takes a dropped
// connection for the end of COPY data.
func lost(err error) error {
	if err == nil {
		return nil
	}
	return lostError{err}
}
