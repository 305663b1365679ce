package driam

import (
	"encoding/binary"
	"fmt"
	"os"

	"xpg/nativestore"
)

// spill keeps sets of buckets in a file, and one of them in memory.
type spill struct {
	file   *os.File
	parts  []part
	size   int64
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
	span   nativestore.Span
}

func (s *spill) write(full *buckets, dir string) (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(dir, "driam"); err != nil {
			return fmt.Errorf("spill a structural join: %w", err)
		}
		// Without a name it goes when it is closed, also in a crash.
		if err := os.Remove(s.file.Name()); err != nil {
			return err
		}
	}
	s.bytes = s.bytes[:0]
	for _, level := range full.prepare().filled {
		for _, found := range level.intervals {
			for _, word := range [...]uint64{uint64(found.start), uint64(found.end), found.number<<16 | uint64(level.depth)} {
				s.bytes = binary.BigEndian.AppendUint64(s.bytes, word)
			}
		}
	}
	if _, err := s.file.WriteAt(s.bytes, s.size); err != nil {
		return fmt.Errorf("spill a structural join: %w", err)
	}
	s.parts = append(s.parts, part{s.size, len(s.bytes), full.span})
	s.size += int64(len(s.bytes))
	full.clear()
	return nil
}

func (s *spill) read(number int) (*buckets, error) {
	if s.current == number+1 {
		return &s.loaded, nil
	}
	s.loaded.clear()
	s.current, s.bytes = 0, append(s.bytes[:0], make([]byte, s.parts[number].length)...)
	if _, err := s.file.ReadAt(s.bytes, s.parts[number].offset); err != nil {
		return nil, fmt.Errorf("read a spilled structural join: %w", err)
	}
	for rest := s.bytes; len(rest) > 0; rest = rest[intervalBytes:] {
		packed := binary.BigEndian.Uint64(rest[16:])
		start, end := Code(binary.BigEndian.Uint64(rest)), Code(binary.BigEndian.Uint64(rest[8:]))
		s.loaded.add([]Region{{Start: start, End: end, Depth: uint16(packed)}}, packed>>16)
	}
	s.current = number + 1
	return &s.loaded, nil
}

func (s *spill) close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	*s = spill{}
	return err
}
