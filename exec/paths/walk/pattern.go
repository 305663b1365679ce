package walk

import "math/bits"

// positionPattern serves a predicate that reads nothing but the position, such as
// position() mod 2 = 0, on an axis that runs to one end of a listing. The predicate is tried
// once for each position, and each context node shifts the result along, 64 nodes at a time.
type positionPattern struct {
	batch int
	// passing has a bit for each position that passes, from 1.
	passing []uint64
	// given has a bit for each listed node, in the order of the axis, that this batch has had.
	// It leaves out the words at the end that are full.
	given []uint64
}

func (s *step) beginPattern(l *listing, n Node) {
	p, size := &l.pattern, len(l.nodes)
	words := (size + 63) / 64
	if p.passing == nil {
		p.passing = make([]uint64, words)
		for i := 0; i < size && s.w.tick(); i++ {
			if s.positional.predicates[0].holds(focus{n, i + 1, size}) {
				p.passing[i/64] |= 1 << (i % 64)
			}
		}
		for len(p.passing) > 0 && p.passing[len(p.passing)-1] == 0 {
			p.passing = p.passing[:len(p.passing)-1]
		}
	}
	p.batch, p.given = s.batch, append(p.given[:0], make([]uint64, words)...)
	if size%64 != 0 {
		p.given[words-1] = ^uint64(0) << (size % 64)
	}
}

// appendNewInPattern appends the step's nodes from n, less those that the batch has had.
func (s *step) appendNewInPattern(dst []Node, l *listing, n Node) []Node {
	p := &l.pattern
	if p.batch != s.batch {
		s.beginPattern(l, n)
	}
	axis := s.axisFrom(l, n)
	whole, skipped := sequence{nodes: l.nodes, reversed: axis.reversed}, len(l.nodes)-axis.size()
	first, shift := skipped/64, skipped%64
	var carried uint64
	for word := first; word < len(p.given) && word <= first+len(p.passing); word++ {
		var passing uint64
		if word-first < len(p.passing) {
			passing = p.passing[word-first]
		}
		fresh := (passing<<shift | carried) &^ p.given[word]
		p.given[word], carried = p.given[word]|fresh, passing>>(64-shift)
		for ; fresh != 0; fresh &= fresh - 1 {
			dst = append(dst, whole.at(word*64+bits.TrailingZeros64(fresh)+1))
		}
	}
	for len(p.given) > 0 && p.given[len(p.given)-1] == ^uint64(0) {
		p.given = p.given[:len(p.given)-1]
	}
	return dst
}
