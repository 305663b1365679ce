package operators

import (
	"encoding/binary"
	"fmt"

	"xpg/exec/spill"
	"xpg/internal/memory"
)

const blockSize = 32 << 10

type extent struct {
	offset int64
	length int
}

// spillBuffer returns disk space that lasts as long as the run.
func (b *Builder) spillBuffer() *spill.Buffer {
	buffer := b.ctx.Spill.NewBuffer()
	b.buffers = append(b.buffers, &buffer)
	return &buffer
}

// diskUsage is a line for EXPLAIN ANALYZE, or none.
func diskUsage(bytes int64) []string {
	if bytes == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Disk Usage: %dkB", (bytes+1023)/1024)}
}

// tape is a list of byte strings, written and then read once. Many share a file.
type tape struct {
	file    *spill.Buffer
	blocks  []extent
	pending []byte
	unread  string
	// widest is the length of the longest block, which is what reading holds in memory.
	widest int
}

func (t *tape) write(record []byte) error {
	if len(t.pending)+len(record)+binary.MaxVarintLen64 > blockSize {
		if err := t.flush(); err != nil {
			return err
		}
	}
	t.pending = append(binary.AppendUvarint(t.pending, uint64(len(record))), record...)
	if len(t.pending) > blockSize {
		return t.finish()
	}
	return nil
}

func (t *tape) flush() error {
	if len(t.pending) == 0 {
		return nil
	}
	t.blocks, t.widest = append(t.blocks, extent{t.file.Size(), len(t.pending)}), max(t.widest, len(t.pending))
	err := t.file.Append(t.pending)
	t.pending = t.pending[:0]
	return err
}

// finish writes what is pending, and gives up its memory.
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
		if t.unread, err = t.file.ReadString(t.blocks[0].offset, t.blocks[0].length); err != nil {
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
	file    *spill.Buffer

	current   batch
	postponed []tape
	waiting   []batch
	scratch   []byte

	area workArea
	// writing is the charge for the blocks that postponed rows wait in.
	writing memory.Hold
}

type batch struct {
	// tape is nil for the input.
	tape  *tape
	depth int
}

func (b *Builder) batches(input Operator, l *layout) *batches {
	return &batches{builder: b, input: input, layout: l, file: b.spillBuffer(), area: b.workArea(), writing: b.memory.NewHold()}
}

func (s *batches) Open() error {
	s.current, s.postponed, s.waiting = batch{}, nil, nil
	s.file.Reset()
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
func (s *batches) full(size int) (bool, error) {
	if s.postponed != nil {
		return true, nil
	}
	isFull, err := s.area.isFull(size)
	return isFull && s.current.depth < maxBatchDepth, err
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
	if err := s.writing.Cover(blockSize<<partitionBits + cap(s.scratch)); err != nil {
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
