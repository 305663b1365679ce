// Package codec reads and writes the varints and strings that blocks are made of.
package codec

import (
	"encoding/binary"
	"errors"
	"unsafe"
)

// AppendUint appends n as a uvarint.
func AppendUint[N ~int | ~uint8 | ~uint16 | ~uint32 | ~uint64](dst []byte, n N) []byte {
	if uint64(n) < 0x80 {
		return append(dst, byte(n))
	}
	return binary.AppendUvarint(dst, uint64(n))
}

// AppendString appends s after its length.
func AppendString(dst []byte, s string) []byte { return append(AppendUint(dst, len(s)), s...) }

// Frozen views bytes as a string. They must not change while it is in use.
func Frozen(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Reader takes values from the front of a string. After running off the end it
// returns zeros, so that callers check Err once.
type Reader struct {
	data   string
	at     int
	failed bool
}

// NewReader reads data.
func NewReader(data string) Reader { return Reader{data: data} }

// Uint reads a uvarint.
func (r *Reader) Uint() uint64 {
	var n uint64
	for shift := uint(0); r.at < len(r.data); shift += 7 {
		b := r.data[r.at]
		r.at++
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
	r.failed = true
	return 0
}

// Int reads what binary.AppendVarint wrote.
func (r *Reader) Int() int64 {
	n := r.Uint()
	return int64(n>>1) ^ -int64(n&1)
}

// Count reads the number of items to come, each of which takes at least a byte.
func (r *Reader) Count() int {
	n := r.Uint()
	if n > uint64(len(r.data)-r.at) {
		r.failed = true
		return 0
	}
	return int(n)
}

// Take reads n bytes, without copying them.
func (r *Reader) Take(n int) string {
	if n < 0 || n > len(r.data)-r.at {
		r.failed = true
		return ""
	}
	r.at += n
	return r.data[r.at-n : r.at]
}

// String reads what AppendString wrote, without copying it.
func (r *Reader) String() string { return r.Take(r.Count()) }

// Err reports whether the data was too short or too long for what was read.
func (r *Reader) Err() error {
	if r.failed || r.at != len(r.data) {
		return errors.New("its contents are malformed")
	}
	return nil
}

// Bytes views a string as bytes, which must not be changed.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
