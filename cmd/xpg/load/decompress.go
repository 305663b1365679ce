package load

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const readBufferSize = 32 << 10

// decompress tells the format by the first bytes, so names do not matter.
func decompress(r io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReaderSize(r, readBufferSize)
	head, err := buffered.Peek(6)
	if err != nil && err != io.EOF {
		return nil, err
	}
	var inner unpacker
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		inner.format = "gzip"
		inner.Reader, err = gzip.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("BZh")):
		inner, err = unpacker{bzip2.NewReader(buffered), "bzip2"}, nil
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		inner.format = "xz"
		inner.Reader, err = xz.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")), bytes.HasPrefix(head, []byte("\x50\x2a\x4d\x18")):
		// With one worker the decoder starts no goroutine, and needs no Close.
		inner.format = "zstd"
		inner.Reader, err = zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1))
	default:
		return buffered, nil
	}
	if err != nil {
		return nil, inner.damaged(err)
	}
	return bufio.NewReaderSize(inner, readBufferSize), nil
}

// unpacker names the format in a decompressor's errors.
type unpacker struct {
	io.Reader
	format string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = u.damaged(err)
	}
	return n, err
}

func (u unpacker) damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s data is cut short", u.format)
	}
	return fmt.Errorf("cannot decompress the %s data: %w", u.format, err)
}
