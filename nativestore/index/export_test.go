package index

// The decoders of the indexes' blocks, each with a sample.
var (
	DecodeValueBlock = decodeValueBlock
	SampleValueBlock = &valueBlock{entries: []valueEntry{textEntry(3, "gold", 8), textEntry(3, "golden", 40)}}
)

// Spoilers has, by the fault that a check must then report, ways to give a Set a part of a later one.
var Spoilers = map[string]func(s *Set, later Set){
	"that no record holds":      func(s *Set, later Set) { s.Extents = later.Extents },
	"path summary":              func(s *Set, later Set) { s.census = later.census },
	"is not in the value index": func(s *Set, _ Set) { s.values = nil },
	"that no node calls for":    func(s *Set, later Set) { s.values = later.values },
	"fragments":                 func(s *Set, _ Set) { s.fragments++ },
	"is not in the dictionary":  func(s *Set, _ Set) { s.namesStored-- },
}
