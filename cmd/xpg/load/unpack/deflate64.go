package unpack

import (
	"cmp"
	"errors"
	"io"
	"math/bits"
	"slices"
)

// inflater reads Deflate64, in which Windows packs large files. It is RFC 1951's Deflate with a
// window of 64 KiB, two more distance codes, and 16 extra bits for the last length code.
type inflater struct {
	bits bitReader
	// out has the window, and then from unread what Read has yet to return.
	out    []byte
	unread int

	isInBlock, isLastBlock bool
	literals, distances    huffmanTable
}

const (
	windowSize = 64 << 10
	endOfBlock = 256
)

var errMalformed = errors.New("it is malformed")

func (f *inflater) Read(p []byte) (int, error) {
	for f.unread == len(f.out) {
		if f.bits.err != nil {
			return 0, f.bits.err
		}
		if len(f.out) > 2*windowSize {
			f.out = slices.Delete(f.out, 0, len(f.out)-windowSize)
			f.unread = windowSize
		}
		switch {
		case f.isInBlock:
			f.readSymbols()
		case f.isLastBlock:
			return 0, io.EOF
		default:
			f.startBlock()
		}
	}
	n := copy(p, f.out[f.unread:])
	f.unread += n
	return n, nil
}

func (f *inflater) startBlock() {
	const stored, fixed, dynamic = 0, 1, 2
	f.isLastBlock = f.bits.take(1) == 1
	switch f.bits.take(2) {
	case stored:
		f.readStored()
	case fixed:
		run := func(length uint8, count int) []uint8 { return slices.Repeat([]uint8{length}, count) }
		f.useCodes(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), run(5, 32))
	case dynamic:
		f.readCodes()
	default:
		f.bits.fail(errMalformed)
	}
}

func (f *inflater) readStored() {
	f.bits.take(f.bits.count % 8)
	size := f.bits.take(16)
	if f.bits.take(16) != size^0xFFFF {
		f.bits.fail(errMalformed)
	}
	for ; size > 0 && f.bits.err == nil; size-- {
		f.out = append(f.out, byte(f.bits.take(8)))
	}
}

// readCodes reads the lengths of a block's two codes, which are themselves in a code.
func (f *inflater) readCodes() {
	literals, distances, listed := f.bits.take(5)+257, f.bits.take(5)+1, f.bits.take(4)+4
	ownLengths := make([]uint8, 19)
	for _, symbol := range []int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:listed] {
		ownLengths[symbol] = uint8(f.bits.take(3))
	}
	code := f.newTable(nil, ownLengths)
	var lengths []uint8
	for len(lengths) < literals+distances && f.bits.err == nil {
		switch symbol := f.bits.decode(code); {
		case symbol < 16:
			lengths = append(lengths, uint8(symbol))
		case symbol == 17:
			lengths = append(lengths, make([]uint8, 3+f.bits.take(3))...)
		case symbol == 18:
			lengths = append(lengths, make([]uint8, 11+f.bits.take(7))...)
		case len(lengths) > 0:
			lengths = append(lengths, slices.Repeat(lengths[len(lengths)-1:], 3+f.bits.take(2))...)
		default:
			f.bits.fail(errMalformed)
		}
	}
	if len(lengths) != literals+distances {
		f.bits.fail(errMalformed)
		return
	}
	f.useCodes(lengths[:literals], lengths[literals:])
}

func (f *inflater) useCodes(literals, distances []uint8) {
	f.literals, f.distances, f.isInBlock = f.newTable(f.literals, literals), f.newTable(f.distances, distances), true
}

// readSymbols adds to out until it has enough for a while, or the block ends.
func (f *inflater) readSymbols() {
	for len(f.out) < 4*windowSize && f.bits.err == nil {
		symbol := f.bits.decode(f.literals)
		switch {
		case symbol < endOfBlock:
			f.out = append(f.out, byte(symbol))
		case symbol == endOfBlock:
			f.isInBlock = false
			return
		default:
			length := f.readLength(symbol - endOfBlock - 1)
			f.repeat(length, 1+f.readScaled(f.bits.decode(f.distances), 1))
		}
	}
}

func (f *inflater) readLength(code int) int {
	const shortest, lastCode = 3, 28
	switch {
	case code < lastCode:
		return shortest + f.readScaled(code, 2)
	case code > lastCode:
		f.bits.fail(errMalformed)
	}
	return shortest + f.bits.take(16)
}

// readScaled reads a number whose code is like a float: its low bits are the digits after a
// leading one, and the rest says how many more digits follow in the stream.
func (f *inflater) readScaled(code, lowBits int) int {
	extra := code>>lowBits - 1
	if extra <= 0 {
		return code
	}
	return (1<<lowBits|code&(1<<lowBits-1))<<extra + f.bits.take(extra)
}

func (f *inflater) repeat(length, distance int) {
	from := len(f.out) - distance
	if from < 0 {
		f.bits.fail(errMalformed)
		return
	}
	for length > 0 {
		part := min(length, len(f.out)-from)
		f.out, length = append(f.out, f.out[from:from+part]...), length-part
	}
}

// huffmanTable has, for each value of the next bits, symbol<<4 | length, or 0 if they begin no code.
type huffmanTable []uint16

// newTable builds the canonical code with these lengths, in the memory of an old table.
func (f *inflater) newTable(old huffmanTable, lengths []uint8) huffmanTable {
	longest := slices.Max(lengths)
	table := append(old[:0], make(huffmanTable, 1<<longest)...)
	code := 0
	for length := uint8(1); length <= longest; length++ {
		for symbol, own := range lengths {
			if own != length {
				continue
			}
			for at := int(bits.Reverse16(uint16(code)) >> (16 - length)); at < len(table); at += 1 << length {
				table[at] = uint16(symbol)<<4 | uint16(length)
			}
			code++
		}
		if code > 1<<length {
			f.bits.fail(errMalformed)
			break
		}
		code <<= 1
	}
	return table
}

// bitReader reads bits, lowest first. After a failure it gives zeros.
type bitReader struct {
	in    io.ByteReader
	ahead uint32
	count int
	// endErr is why there are no more bytes, which is a failure only if they are needed.
	endErr, err error
}

func (b *bitReader) fail(err error) { b.err = cmp.Or(b.err, err) }

func (b *bitReader) fill() {
	for b.count < 16 && b.endErr == nil {
		var next byte
		next, b.endErr = b.in.ReadByte()
		switch b.endErr {
		case nil:
			b.ahead, b.count = b.ahead|uint32(next)<<b.count, b.count+8
		case io.EOF:
			b.endErr = io.ErrUnexpectedEOF
		}
	}
}

func (b *bitReader) take(count int) int {
	b.fill()
	if count > b.count {
		b.fail(b.endErr)
		return 0
	}
	taken := int(b.ahead & (1<<count - 1))
	b.ahead, b.count = b.ahead>>count, b.count-count
	return taken
}

func (b *bitReader) decode(table huffmanTable) (symbol int) {
	b.fill()
	entry := int(table[int(b.ahead)&(len(table)-1)])
	if entry == 0 {
		b.fail(errMalformed)
	}
	b.take(entry & 15)
	return entry >> 4
}
