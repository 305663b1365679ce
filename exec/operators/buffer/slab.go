package buffer

import "xpg/internal/types"

// Slab keeps rows in memory, in chunks, so that growing copies little.
type Slab struct {
	*Layout
	Chunks [][]types.Value
	Count  int
	// Size is about how many bytes the rows hold on to.
	Size int
}

const rowsPerChunk = 256

// Add appends a copy of a row.
func (s *Slab) Add(row []types.Value) {
	chunk := s.Count / rowsPerChunk
	if chunk == len(s.Chunks) {
		// The first chunk grows as needed, as most buffers are small.
		s.Chunks = append(s.Chunks, make([]types.Value, 0, min(chunk, 1)*rowsPerChunk*len(s.Columns)))
	}
	values := s.Chunks[chunk][:s.Count%rowsPerChunk*len(s.Columns)]
	for _, v := range row {
		values = append(values, v)
		s.Size += v.Footprint()
	}
	s.Chunks[chunk] = values
	s.Count++
}

// Row returns the values of row i, which last until Reset.
func (s *Slab) Row(i int) []types.Value {
	start := i % rowsPerChunk * len(s.Columns)
	return s.Chunks[i/rowsPerChunk][start : start+len(s.Columns)]
}

// Touch reads a row into the cache, and returns a number that depends on it.
func (s *Slab) Touch(i int) uint64 {
	if row := s.Row(i); len(row) > 0 {
		return uint64(row[0].Int() + row[len(row)-1].Int())
	}
	return 0
}

// Reset drops the rows, and keeps their memory.
func (s *Slab) Reset() { s.Count, s.Size = 0, 0 }
