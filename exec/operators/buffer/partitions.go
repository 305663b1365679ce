package buffer

import (
	"xpg/exec/execution"
	"xpg/exec/spill"
	"xpg/exec/vector"
	"xpg/internal/memory"
	"xpg/internal/types"
)

const (
	partitionBits = 5
	// maxPartitionDepth keeps to the half of a hash that Table does not use.
	maxPartitionDepth = 32 / partitionBits
)

// Partitions feeds a hashing operator that may not have room for all its input. The first
// partition is the input itself. Rows that the operator postpones are split by hash into
// further partitions, so that rows with one key stay together.
type Partitions struct {
	run    *execution.State
	Input  execution.Operator
	Layout *Layout
	File   *spill.Buffer

	current   partition
	Postponed []Tape
	waiting   []partition
	scratch   []byte
	// output is for the rows that come back. It is made when first needed.
	output *execution.Output

	Area WorkArea
	// writing is the charge for the blocks that postponed rows wait in.
	writing memory.Hold
}

type partition struct {
	// tape is nil for the input.
	tape  *Tape
	depth int
}

func newPartitions(run *execution.State, input execution.Operator, l *Layout) *Partitions {
	return &Partitions{run: run, Input: input, Layout: l, File: run.NewSpillBuffer(), Area: NewWorkArea(run), writing: run.Memory.NewHold()}
}

// Open starts on the first partition, which is the input.
func (s *Partitions) Open() error {
	s.current, s.Postponed, s.waiting = partition{}, nil, nil
	s.File.Reset()
	return s.Input.Open()
}

// Next reads the current partition.
func (s *Partitions) Next(want int) vector.Batch {
	if s.current.tape == nil {
		return s.Input.Next(want)
	}
	return s.output.Fill(want, s.readRow)
}

func (s *Partitions) readRow() ([]types.Value, bool, error) {
	item, ok, err := s.current.tape.Read()
	if !ok || err != nil {
		return nil, false, err
	}
	row, err := s.Layout.Decode(item)
	return row, true, err
}

// ShouldPostpone reports whether an operator that holds size bytes should postpone new keys.
// Once it has, it must go on, or a key could be in two partitions.
func (s *Partitions) ShouldPostpone(size int) (bool, error) {
	if s.Postponed != nil {
		return true, nil
	}
	isFull, err := s.Area.IsFull(size)
	return isFull && s.current.depth < maxPartitionDepth, err
}

// Split makes the partitions that postpone fills.
func (s *Partitions) Split() {
	s.Postponed = make([]Tape, 1<<partitionBits)
	for i := range s.Postponed {
		s.Postponed[i].File = s.File
	}
}

// Postpone moves a row of the current batch to a later partition.
func (s *Partitions) Postpone(row int32, hash uint64) (err error) {
	if s.Postponed == nil {
		s.Split()
	}
	if s.scratch, err = s.Layout.Encode(s.scratch[:0], s.Layout.Read(row)); err != nil {
		return err
	}
	if err := s.writing.Cover(blockSize<<partitionBits + cap(s.scratch)); err != nil {
		return err
	}
	return s.Postponed[hash<<(s.current.depth*partitionBits)>>(64-partitionBits)].Write(s.scratch)
}

// Advance starts the next partition, which may be empty, and reports whether there is one.
func (s *Partitions) Advance() (bool, error) {
	for i := range s.Postponed {
		if err := s.Postponed[i].Finish(); err != nil {
			return false, err
		}
		s.waiting = append(s.waiting, partition{&s.Postponed[i], s.current.depth + 1})
	}
	s.Postponed = nil
	last := len(s.waiting) - 1
	if last < 0 {
		return false, nil
	}
	s.current, s.waiting = s.waiting[last], s.waiting[:last]
	if s.output == nil {
		s.output = new(s.run.NewOutput(s.Layout.Columns))
	}
	s.output.Restart()
	return true, nil
}
