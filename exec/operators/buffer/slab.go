package buffer

import (
	"slices"
	"xpg/exec/vector"
	"xpg/internal/types"
)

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

// AddRows appends some rows of the current batch.
func (s *Slab) AddRows(rows vector.Selection) {
	for width := len(s.Columns); len(rows) > 0; {
		chunk, used := s.Count/rowsPerChunk, s.Count%rowsPerChunk
		some := rows[:min(len(rows), rowsPerChunk-used)]
		if chunk == len(s.Chunks) {
			s.Chunks = append(s.Chunks, make([]types.Value, 0, min(chunk, 1)*rowsPerChunk*width))
		}
		s.Chunks[chunk] = slices.Grow(s.Chunks[chunk][:used*width], len(some)*width)[:(used+len(some))*width]
		values := s.Chunks[chunk][used*width:]
		for i, column := range s.Vectors {
			s.Size += copyColumn(values[i:], width, *column, some, s.Columns[i].Typ)
		}
		s.Count, rows = s.Count+len(some), rows[len(some):]
	}
}

// copyColumn writes some values a stride apart, and returns their footprint.
func copyColumn(dst []types.Value, stride int, column vector.Vector, rows vector.Selection, typ *types.Type) (size int) {
	for i, row := range rows {
		dst[i*stride] = column.At(row)
	}
	if typ.Size >= 0 && typ.Size <= 8 {
		return types.ValueBytes * len(rows)
	}
	for _, row := range rows {
		size += column.At(row).Footprint()
	}
	return size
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

// Value returns one value of row i.
func (s *Slab) Value(i, column int) types.Value {
	return s.Chunks[uint(i)/rowsPerChunk][int(uint(i)%rowsPerChunk)*len(s.Columns)+column]
}
