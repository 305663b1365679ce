package operators

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"syscall"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

const blockSize = 32 << 10

// spillFile is an operator's temporary file. It is made at the first write and unlinked
// at once, so that a crash leaves nothing behind.
type spillFile struct {
	builder *Builder
	file    *os.File
	size    int64
	// total counts every byte written, for EXPLAIN.
	total int64
}

type extent struct {
	offset int64
	length int
}

func (b *Builder) spillFile() *spillFile { return &spillFile{builder: b} }

func spillError(err error) error {
	code := sqlerr.IOError
	if errors.Is(err, syscall.ENOSPC) {
		code = sqlerr.DiskFull
	}
	return sqlerr.New(code, "could not use a temporary file: %w", err)
}

func (f *spillFile) write(data []byte) (extent, error) {
	if f.file == nil {
		file, err := os.CreateTemp(f.builder.ctx.TempDir, "xpg-spill-")
		if err != nil {
			return extent{}, spillError(err)
		}
		f.file = file
		f.builder.OnClose(func() { _ = file.Close() })
		if err := os.Remove(file.Name()); err != nil {
			return extent{}, spillError(err)
		}
	}
	written := extent{f.size, len(data)}
	if _, err := f.file.WriteAt(data, f.size); err != nil {
		return extent{}, spillError(err)
	}
	f.size += int64(len(data))
	f.total += int64(len(data))
	return written, nil
}

// read returns new memory each time, because decoded values point into it.
func (f *spillFile) read(part extent) (string, error) {
	data := make([]byte, part.length)
	if _, err := f.file.ReadAt(data, part.offset); err != nil {
		return "", spillError(err)
	}
	return types.OwnedText(data).Text(), nil
}

// rewind lets the file's space be used again.
func (f *spillFile) rewind() { f.size = 0 }

// usage is a line for EXPLAIN ANALYZE, or none.
func (f *spillFile) usage() []string {
	if f.total == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Disk Usage: %dkB", (f.total+1023)/1024)}
}

// tape is a list of byte strings, written and then read once. Many share a file.
type tape struct {
	file    *spillFile
	blocks  []extent
	pending []byte
	unread  string
}

func (t *tape) write(record []byte) error {
	if len(t.pending)+len(record)+binary.MaxVarintLen64 > blockSize {
		if err := t.flush(); err != nil {
			return err
		}
	}
	t.pending = append(binary.AppendUvarint(t.pending, uint64(len(record))), record...)
	return nil
}

func (t *tape) flush() error {
	if len(t.pending) == 0 {
		return nil
	}
	block, err := t.file.write(t.pending)
	t.blocks, t.pending = append(t.blocks, block), t.pending[:0]
	return err
}

// finish ends the writing.
func (t *tape) finish() error {
	err := t.flush()
	t.pending = nil
	return err
}

func (t *tape) read() (record string, ok bool, err error) {
	if t.unread == "" {
		if len(t.blocks) == 0 {
			return "", false, nil
		}
		if t.unread, err = t.file.read(t.blocks[0]); err != nil {
			return "", false, err
		}
		t.blocks = t.blocks[1:]
	}
	length, rest := readUvarint(t.unread)
	t.unread = rest[length:]
	return rest[:length], true, nil
}

const (
	partitionBits = 5
	// maxBatchDepth keeps to the half of a hash that keyTable does not use.
	maxBatchDepth = 32 / partitionBits
)

// batches feeds a hashing operator that may not have room for all its input. The first
// batch is the input itself. Rows that the operator postpones are split by hash into
// further batches, so that rows with one key stay together.
type batches struct {
	builder *Builder
	input   Operator
	layout  *layout
	file    *spillFile

	current   batch
	postponed []tape
	waiting   []batch
	scratch   []byte
}

type batch struct {
	// tape is nil for the input.
	tape  *tape
	depth int
}

func (b *Builder) batches(input Operator, l *layout) *batches {
	return &batches{builder: b, input: input, layout: l, file: b.spillFile()}
}

func (s *batches) Open() error {
	s.current, s.postponed, s.waiting = batch{}, nil, nil
	s.file.rewind()
	return s.input.Open()
}

// Next reads the current batch.
func (s *batches) Next() (bool, error) {
	if s.current.tape == nil {
		return s.input.Next()
	}
	record, ok, err := s.current.tape.read()
	if !ok || err != nil {
		return false, err
	}
	if err := s.layout.decode(record); err != nil {
		return false, err
	}
	return true, s.builder.Tick()
}

// full reports whether an operator that holds size bytes should postpone new keys.
// Once it has, it must go on, or a key could be in two batches.
func (s *batches) full(size int) bool {
	return s.postponed != nil || size > s.builder.workMem() && s.current.depth < maxBatchDepth
}

// split makes the batches that postpone fills.
func (s *batches) split() {
	s.postponed = make([]tape, 1<<partitionBits)
	for i := range s.postponed {
		s.postponed[i].file = s.file
	}
}

// postpone moves the current row to a later batch.
func (s *batches) postpone(hash uint64) (err error) {
	if s.postponed == nil {
		s.split()
	}
	if s.scratch, err = s.layout.encode(s.scratch[:0]); err != nil {
		return err
	}
	return s.postponed[hash<<(s.current.depth*partitionBits)>>(64-partitionBits)].write(s.scratch)
}

// advance starts the next batch, which may be empty, and reports whether there is one.
func (s *batches) advance() (bool, error) {
	for i := range s.postponed {
		if err := s.postponed[i].finish(); err != nil {
			return false, err
		}
		s.waiting = append(s.waiting, batch{&s.postponed[i], s.current.depth + 1})
	}
	s.postponed = nil
	last := len(s.waiting) - 1
	if last < 0 {
		return false, nil
	}
	s.current, s.waiting = s.waiting[last], s.waiting[:last]
	return true, nil
}
