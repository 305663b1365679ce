package driam

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// run is one bucket on a tape, in order. A spill costs mostly by its bytes, so each interval
// is three little-endian differences, as narrow as the run allows:
//
//	| start - previous end | end - start | number - previous number - 1, in zigzag |
//
// The codes lose the low bits that are 0 in all, as a load leaves room between nodes.
type run struct {
	depth  uint16
	offset int64
	count  int
	// previous stands before the first interval.
	previous interval
	shift    int
	// The widths are in bytes.
	gapWidth, sizeWidth, numberWidth int
}

// slack follows the bytes of a run in memory, so that any number can be moved as a whole word.
const slack = 8

func widthOf(most uint64) int { return (bits.Len64(most) + 7) / 8 }

func zigzag(n uint64) uint64 { return n<<1 ^ -(n >> 63) }

func unzigzag(n uint64) uint64 { return n>>1 ^ -(n & 1) }

func (r *run) width() int { return r.gapWidth + r.sizeWidth + r.numberWidth }

// isOneWord holds for most runs: those of sorted ancestors of one depth. They have a faster loop.
func (r *run) isOneWord() bool { return r.numberWidth == 0 && r.width() < 8 }

func newRun(level *bucket) run {
	list := level.intervals
	r := run{depth: level.depth, count: len(list), previous: interval{end: list[0].start, number: list[0].number - 1}}
	var gaps, sizes, numbers uint64
	previous := r.previous
	for _, in := range list {
		gaps |= uint64(in.start - previous.end)
		sizes |= uint64(in.end - in.start)
		numbers |= zigzag(in.number - previous.number - 1)
		previous = in
	}
	r.shift = bits.TrailingZeros64(gaps|sizes) % 64
	r.gapWidth, r.sizeWidth, r.numberWidth = widthOf(gaps>>r.shift), widthOf(sizes>>r.shift), widthOf(numbers)
	return r
}

// appendRun encodes a sorted bucket. The run's offset is that in dst.
func appendRun(dst []byte, level *bucket) ([]byte, run) {
	r := newRun(level)
	r.offset = int64(len(dst))
	at, end := len(dst), len(dst)+r.count*r.width()
	dst = slices.Grow(dst, end+slack-at)[:end+slack]
	if r.isOneWord() {
		previous, shift, sizeShift, width := r.previous.end, r.shift&63, 8*r.gapWidth&63, r.width()
		for _, in := range level.intervals {
			binary.LittleEndian.PutUint64(dst[at:at+8], uint64(in.start-previous)>>shift|uint64(in.end-in.start)>>shift<<sizeShift)
			previous, at = in.end, at+width
		}
		return dst[:end], r
	}
	previous, shift, sizeAt, numberAt, width := r.previous, r.shift&63, r.gapWidth, r.gapWidth+r.sizeWidth, r.width()
	for _, in := range level.intervals {
		binary.LittleEndian.PutUint64(dst[at:], uint64(in.start-previous.end)>>shift)
		binary.LittleEndian.PutUint64(dst[at+sizeAt:], uint64(in.end-in.start)>>shift)
		binary.LittleEndian.PutUint64(dst[at+numberAt:], zigzag(in.number-previous.number-1))
		previous, at = in, at+width
	}
	return dst[:end], r
}

// take fills list from the bytes of the run's first intervals, and their slack. It returns the rest of the run.
func (r run) take(list []interval, encoded []byte) run {
	if r.isOneWord() {
		r.decodeWords(list, encoded)
	} else {
		r.decode(list, encoded)
	}
	r.previous, r.offset, r.count = list[len(list)-1], r.offset+int64(len(list)*r.width()), r.count-len(list)
	return r
}

func maskOf(width int) uint64 { return 1<<(8*width) - 1 }

func (r *run) decodeWords(list []interval, encoded []byte) {
	gapMask, sizeMask, shift, sizeShift, width := maskOf(r.gapWidth), maskOf(r.sizeWidth), r.shift&63, 8*r.gapWidth&63, r.width()
	end, number, at := r.previous.end, r.previous.number, 0
	for i := range list {
		word := binary.LittleEndian.Uint64(encoded[at : at+8])
		start := end + Code(word&gapMask<<shift)
		end, number, at = start+Code(word>>sizeShift&sizeMask<<shift), number+1, at+width
		list[i] = interval{start, end, number}
	}
}

func (r *run) decode(list []interval, encoded []byte) {
	in := r.previous
	next := func(width int) uint64 {
		number := binary.LittleEndian.Uint64(encoded) & maskOf(width)
		encoded = encoded[width:]
		return number
	}
	for i := range list {
		in.start = in.end + Code(next(r.gapWidth)<<r.shift)
		in.end = in.start + Code(next(r.sizeWidth)<<r.shift)
		in.number += 1 + unzigzag(next(r.numberWidth))
		list[i] = in
	}
}
