package driam

import (
	"slices"

	"xpg/exec/spill"
	"xpg/nativestore/record"
)

// overflow keeps sets of buckets on a tape, and one of them in memory.
//
// The parts divide the codes among them, and the join's resident buckets have those after
// the last. An ancestor that reaches across a cut is on both sides of it. So a node probes
// one set of buckets, however many there are, and sorted nodes read each part once.
type overflow struct {
	tape tape
	// windowBytes is 0 until begin.
	windowBytes int
	parts       []part
	// isJumbled is set if the ancestors came in such an order that the parts do not divide the codes yet.
	isJumbled bool
	// carried counts the ancestors that the resident buckets share with the last part.
	carried int

	loaded buckets
	// current is the part in loaded, from 1.
	current int
}

// part is a set of buckets on the tape.
type part struct {
	runs   []run
	length int
	span   record.Span
	// cut is the last code that it serves.
	cut Code
}

// noteOrder checks that some buckets' own ancestors start after those of the parts.
func (s *overflow) noteOrder(next *buckets) {
	if len(s.parts) > 0 && next.span.Start < s.parts[len(s.parts)-1].cut {
		s.isJumbled = true
	}
}

// begin comes before the first write.
func (s *overflow) begin(file *spill.File, budget int64) {
	s.tape.file, s.windowBytes = file.NewBuffer(), int(budget)
}

// write moves full buckets to the tape. cut is the start of the ancestor that comes next.
func (s *overflow) write(full *buckets, cut Code) error {
	s.noteOrder(full)
	written := part{span: full.span, cut: cut}
	for _, level := range full.prepare().filled {
		r := s.tape.add(level)
		written.runs, written.length = append(written.runs, r), written.length+r.count*r.width()
		s.isJumbled = s.isJumbled || level.intervals[r.count-1].start > cut
	}
	if len(s.tape.window) >= s.windowBytes {
		if err := s.tape.flush(); err != nil {
			s.clear()
			return err
		}
	}
	s.parts = append(s.parts, written)
	if s.isJumbled {
		cut = Never
	}
	full.keepBeyond(cut)
	s.carried = full.size
	return nil
}

func (s *overflow) read(number int) (*buckets, error) {
	if s.current == number+1 {
		return &s.loaded, nil
	}
	s.loaded.clear()
	s.current = 0
	runs := s.parts[number].runs
	encoded, err := s.tape.read(runs[0].offset, s.parts[number].length, s.windowBytes)
	if err != nil {
		return nil, err
	}
	for i := range runs {
		r, into := &runs[i], s.loaded.at(runs[i].depth)
		into.intervals = slices.Grow(into.intervals, r.count)[:r.count]
		r.take(into.intervals, encoded[r.offset-runs[0].offset:])
	}
	s.current = number + 1
	return s.loaded.prepare(), nil
}

// partOf returns the number of the part that serves a code, or that of the parts for the resident buckets.
func (s *overflow) partOf(code Code) int {
	low, high := 0, len(s.parts)
	for low < high {
		if middle := (low + high) / 2; s.parts[middle].cut < code {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// clear keeps the memory for the next use.
func (s *overflow) clear() {
	s.tape.clear()
	s.loaded.clear()
	*s = overflow{loaded: s.loaded, tape: s.tape}
}
