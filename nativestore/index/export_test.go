package index

import "xpg/nativestore/record"

// The decoders of the indexes' blocks, each with a sample.
var (
	DecodeExtentBlock = decodeExtentBlock
	SampleExtentBlock = &extentBlock{regions: []record.Region{{Start: 8, End: 72, Depth: 1}, {Start: 16, End: 24, Depth: 2}}}
	DecodeValueBlock  = decodeValueBlock
	SampleValueBlock  = &valueBlock{entries: []valueEntry{textEntry(3, "gold", 8), textEntry(3, "golden", 40)}}
)

// Spoilers has, by the fault that a check must then report, ways to give a Set a part of a later one.
var Spoilers = map[string]func(s *Set, later Set){
	"that no record holds":      func(s *Set, later Set) { s.extents = later.extents },
	"path summary":              func(s *Set, later Set) { s.census = later.census },
	"is not in the value index": func(s *Set, _ Set) { s.values = nil },
	"that no node calls for":    func(s *Set, later Set) { s.values = later.values },
	"fragments":                 func(s *Set, _ Set) { s.fragments++ },
	"is not in the dictionary":  func(s *Set, _ Set) { s.namesStored-- },
}

// TakeExtents gives s the extents of another version.
func (s *Set) TakeExtents(other Set) { s.extents = other.extents }
