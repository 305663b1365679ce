package record

import "math/bits"

// places finds a node in a record by its code, with one read. A load spaces codes
// evenly, so a bitmap can say which multiples of the spacing start a node, and a
// node's position is the number of bits before its own.
type places struct {
	first, last Code
	shift       uint8
	// words is nil if updates have left the codes too uneven.
	words []placeWord
}

type placeWord struct {
	bits uint32
	// before counts the bits of the earlier words.
	before uint32
}

const placesPerWord = 32

func newPlaces(starts []Code) places {
	p := places{first: starts[0], last: starts[len(starts)-1]}
	var spread Code
	for _, start := range starts {
		spread |= start - p.first
	}
	p.shift = uint8(bits.TrailingZeros64(uint64(spread)) & 63)
	const mostPlacesPerNode = 16
	count := (p.last - p.first) >> p.shift
	if count > Code(mostPlacesPerNode*len(starts)) {
		return p
	}
	p.words = make([]placeWord, count/placesPerWord+1)
	for _, start := range starts {
		// Only a damaged record has a start past its last.
		place := min((start-p.first)>>p.shift, count)
		p.words[place/placesPerWord].bits |= 1 << (place % placesPerWord)
	}
	for i := 1; i < len(p.words); i++ {
		p.words[i].before = p.words[i-1].before + uint32(bits.OnesCount32(p.words[i-1].bits))
	}
	return p
}
