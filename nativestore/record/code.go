package record

import (
	"encoding/binary"
	"math"

	"xpg/nativestore/btree"
)

// Code is a place in a column's document order. A node spans the codes from its
// start to its end, and one without children starts where it ends. No node has 0.
type Code uint64

// Span is the codes from Start to End, both included.
type Span struct{ Start, End Code }

// Size estimates how many tags and texts a span holds.
func (s Span) Size() int64 { return int64((s.End-s.Start)/Stride) + 1 }

// Widened returns a span from the same start that is about size larger.
func (s Span) Widened(size int64) Span { return Span{s.Start, s.End + Code(size)*Stride} }

// Everything spans all codes.
var Everything = Span{1, math.MaxInt64}

// Stride is the distance between the codes of a freshly parsed document: room for
// later inserts.
const Stride Code = 1 << 16

// Key is c in a directory, where it sorts as codes do.
func (c Code) Key() string { return string(binary.BigEndian.AppendUint64(nil, uint64(c))) }

// CodeOfKey returns the code that ends a key.
func CodeOfKey(key string) Code { return Code(binary.BigEndian.Uint64([]byte(key[len(key)-8:]))) }

// CodeOfEntry returns the key of an entry in a tree whose keys are codes.
func CodeOfEntry(entry *btree.Entry) Code { return Code(entry.Head()) }

// Region is a node's code: enough to tell how it lies to any other node.
type Region struct {
	Start, End Code
	Depth      uint16
}

// SearchRegions returns the position of the first of the sorted regions that
// starts at or after code. It is fastest when that is near the front.
func SearchRegions(regions []Region, code Code) int {
	low, step := 0, 1
	for ; low+step <= len(regions) && regions[low+step-1].Start < code; step *= 2 {
		low += step
	}
	for high := min(low+step-1, len(regions)); low < high; {
		if middle := (low + high) / 2; regions[middle].Start < code {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}
