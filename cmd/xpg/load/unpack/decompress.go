package unpack

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// BufferSize is how far ahead the result of Decompress can peek.
const BufferSize = 32 << 10

// Decompress reads through any compression. It tells the format by the first bytes, so names do not matter.
func Decompress(r io.Reader) (*bufio.Reader, error) {
	// A web server may compress what is compressed already.
	const mostLayers = 3
	buffered := bufio.NewReaderSize(r, BufferSize)
	for range mostLayers {
		head, err := buffered.Peek(HeadSize)
		if err != nil && err != io.EOF {
			return nil, err
		}
		format := FormatOf(head)
		if !format.IsCompression() {
			break
		}
		inner, err := newUnpacker(format, buffered)
		if err != nil {
			return nil, err
		}
		buffered = bufio.NewReaderSize(inner, BufferSize)
	}
	return buffered, nil
}

func newUnpacker(format Format, packed io.Reader) (u unpacker, err error) {
	// This is what zstd --long=31 writes.
	const longestWindow = 1 << 31
	u.format = format
	switch format {
	case Gzip:
		u.Reader, err = gzip.NewReader(packed)
	case Bzip2:
		u.Reader = bzip2.NewReader(packed)
	case XZ:
		u.Reader, err = xz.NewReader(packed)
	default:
		// With one worker the decoder starts no goroutine, and needs no Close.
		u.Reader, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(longestWindow))
	}
	if err != nil {
		return u, u.damaged(err)
	}
	return u, nil
}

// unpacker names the format in a decompressor's errors.
type unpacker struct {
	io.Reader
	format Format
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
