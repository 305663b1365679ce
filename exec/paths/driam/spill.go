package driam

import (
	"encoding/binary"

	"xpg/exec/spill"
	"xpg/nativestore/record"
)

// overflow keeps sets of buckets on disk, and one of them in memory.
type overflow struct {
	buffer spill.Buffer
	parts  []part
	loaded buckets
	// current is the part in loaded, from 1.
	current int
	bytes   []byte
}

// part is a run of ancestors in the file, each as:
//
//	| start (8) | end (8) | number (6) | depth (2) |
type part struct {
	offset int64
	length int
	span   record.Span
}

func (s *overflow) write(full *buckets, file *spill.File) error {
	if s.buffer.Size() == 0 {
		s.buffer = file.NewBuffer()
	}
	s.bytes = s.bytes[:0]
	for _, level := range full.prepare().filled {
		for _, found := range level.intervals {
			for _, word := range [...]uint64{uint64(found.start), uint64(found.end), found.number<<16 | uint64(level.depth)} {
				s.bytes = binary.BigEndian.AppendUint64(s.bytes, word)
			}
		}
	}
	offset := s.buffer.Size()
	if err := s.buffer.Append(s.bytes); err != nil {
		s.clear()
		return err
	}
	s.parts = append(s.parts, part{offset, len(s.bytes), full.span})
	full.clear()
	return nil
}

func (s *overflow) read(number int) (*buckets, error) {
	if s.current == number+1 {
		return &s.loaded, nil
	}
	s.loaded.clear()
	s.current, s.bytes = 0, append(s.bytes[:0], make([]byte, s.parts[number].length)...)
	if err := s.buffer.ReadAt(s.bytes, s.parts[number].offset); err != nil {
		return nil, err
	}
	for rest := s.bytes; len(rest) > 0; rest = rest[intervalBytes:] {
		packed := binary.BigEndian.Uint64(rest[16:])
		start, end := Code(binary.BigEndian.Uint64(rest)), Code(binary.BigEndian.Uint64(rest[8:]))
		s.loaded.add([]Region{{Start: start, End: end, Depth: uint16(packed)}}, packed>>16)
	}
	s.current = number + 1
	return &s.loaded, nil
}

func (s *overflow) clear() {
	s.buffer.Reset()
	*s = overflow{}
}
