package buffer

import (
	"cmp"

	"xpg/exec/execution"
	"xpg/exec/spill"
	"xpg/exec/vector"
	"xpg/internal/memory"
	"xpg/internal/types"
)

// Spool is a list of rows with random access, which continues on disk past work_mem.
type Spool struct {
	run    *execution.State
	memory Slab
	area   WorkArea
	File   *spill.Buffer
	// ends has the file offset after each spilled row; the last rows are still in tail.
	ends []int64
	tail []byte
	// recent caches the last reads, as a window frame follows several positions.
	recent [4]struct {
		offset int64
		data   string
	}
	nextRecent int
	// widest is the longest spilled row, and spilled is the charge for ends, tail and recent.
	widest  int
	spilled memory.Hold
}

// NewSpool returns an empty list of rows.
func NewSpool(run *execution.State, l *Layout) *Spool {
	return &Spool{run: run, memory: Slab{Layout: l}, area: NewWorkArea(run), spilled: run.Memory.NewHold(), File: run.NewSpillBuffer()}
}

// Len is the number of rows.
func (s *Spool) Len() int { return s.memory.Count + len(s.ends) }

// InMemory returns the leading rows, which have not spilled.
func (s *Spool) InMemory() *Slab { return &s.memory }

// Reset drops the rows.
func (s *Spool) Reset() {
	s.memory.Reset()
	if len(s.ends) > 0 {
		s.File.Reset()
		s.ends, s.tail = s.ends[:0], s.tail[:0]
		clear(s.recent[:])
	}
}

// AddRows appends some rows of the current batch.
func (s *Spool) AddRows(rows vector.Selection) error {
	const atATime = 64
	for len(rows) > 0 && len(s.ends) == 0 {
		isFull, err := s.area.IsFull(s.memory.Size)
		if err != nil {
			return err
		}
		if isFull {
			break
		}
		some := rows[:min(len(rows), atATime)]
		s.memory.AddRows(some)
		rows = rows[len(some):]
	}
	for _, row := range rows {
		if err := cmp.Or(s.Add(s.memory.Read(row)), s.run.Tick()); err != nil {
			return err
		}
	}
	return nil
}

// Add appends a copy of a row.
func (s *Spool) Add(row []types.Value) (err error) {
	if len(s.ends) == 0 {
		isFull, err := s.area.IsFull(s.memory.Size)
		if err != nil {
			return err
		}
		if !isFull {
			s.memory.Add(row)
			return nil
		}
	}
	start := len(s.tail)
	if s.tail, err = s.memory.Encode(s.tail, row); err != nil {
		return err
	}
	s.ends, s.widest = append(s.ends, s.File.Size()+int64(len(s.tail))), max(s.widest, len(s.tail)-start)
	if len(s.tail) >= blockSize {
		err = s.File.Append(s.tail)
		s.tail = s.tail[:0]
	}
	return cmp.Or(err, s.spilled.Cover(8*cap(s.ends)+cap(s.tail)+min(len(s.ends), len(s.recent))*s.widest))
}

// Row returns row i, which lasts until the spool is used again.
func (s *Spool) Row(i int) ([]types.Value, error) {
	if i < s.memory.Count {
		return s.memory.Row(i), nil
	}
	i -= s.memory.Count
	start, end := int64(0), s.ends[i]
	if i > 0 {
		start = s.ends[i-1]
	}
	if written := s.File.Size(); start >= written {
		return s.memory.Decode(string(s.tail[start-written : end-written]))
	}
	for _, read := range s.recent {
		if start >= read.offset && end <= read.offset+int64(len(read.data)) {
			return s.memory.Decode(read.data[start-read.offset:])
		}
	}
	const readAhead = 4 << 10
	from := start - start%readAhead
	data, err := s.File.ReadString(from, int(min(max(end, from+readAhead), s.File.Size())-from))
	if err != nil {
		return nil, err
	}
	s.nextRecent = (s.nextRecent + 1) % len(s.recent)
	s.recent[s.nextRecent].offset, s.recent[s.nextRecent].data = from, data
	return s.memory.Decode(data[start-from:])
}
