package sorting

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/buffer"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/paged"
	"xpg/exec/spill"
	"xpg/exec/vector"
	"xpg/internal/types"
)

// Sorter is a stable sort by encoded keys. Past work_mem it writes sorted runs, and merges them.
type Sorter struct {
	run *execution.State
	// Keep is how many rows will be read, if that is below math.MaxInt32.
	Keep int

	rows buffer.Slab
	radixSort
	entries []sortEntry
	// cutoff is the key of the last row that can still be among those kept, or nil.
	cutoff []byte
	next   int
	// mergedKey is the key of the last row that came from the runs.
	mergedKey string

	file *spill.Buffer
	runs runHeap
	area buffer.WorkArea
}

// sortOverhead is the memory for each row in keyOf, entries and the radix sort's scratch.
const sortOverhead = 40

// New returns a sorter of the rows of a layout.
func New(run *execution.State, rows *buffer.Layout) *Sorter {
	s := &Sorter{run: run, Keep: math.MaxInt32, rows: buffer.Slab{Layout: rows}, file: run.NewSpillBuffer(), area: buffer.NewWorkArea(run)}
	s.interrupted = run.Interrupted
	return s
}

// Reset drops the rows, so that others can be added.
func (s *Sorter) Reset() {
	s.clear()
	s.file.Reset()
	s.runs, s.cutoff, s.next, s.mergedKey = nil, nil, 0, ""
}

// Finish sorts the rows that were added, so that Next can read them.
func (s *Sorter) Finish() error {
	if len(s.runs) == 0 {
		return s.sortEntries()
	}
	if err := s.writeRun(); err != nil {
		return err
	}
	s.rows.Chunks, s.keys, s.keyOf, s.entries, s.scratch = nil, paged.Arena{}, paged.List[paged.Ref]{}, nil, nil
	if err := s.reduceRuns(); err != nil {
		return err
	}
	return s.startMerge(s.runs)
}

func (s *Sorter) clear() {
	s.rows.Reset()
	s.keys.Reset()
	s.keyOf.Length, s.entries = 0, s.entries[:0]
}

// Refuses reports whether a row with some key could not be among those kept.
func (s *Sorter) Refuses(key []byte) bool {
	return s.cutoff != nil && bytes.Compare(key, s.cutoff) >= 0
}

// Add copies a row and its key. No key may be a prefix of another.
func (s *Sorter) Add(key []byte, row []types.Value) error {
	s.add(key, row)
	const slack = 64
	if s.rows.Count >= 2*s.Keep+slack {
		return s.keepTop()
	}
	return s.spillIfFull()
}

// AddRows is Add for some rows of the current batch, in a sort that keeps all.
func (s *Sorter) AddRows(encoder *expr.KeyEncoder, rows vector.Selection) error {
	const atATime = 32
	for some := range slices.Chunk(rows, atATime) {
		for _, row := range some {
			if err := encoder.Encode(row); err != nil {
				return err
			}
			s.keyOf.Add(s.keys.Add(encoder.Bytes))
		}
		s.rows.AddRows(some)
		if err := cmp.Or(s.spillIfFull(), s.interrupted()); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sorter) spillIfFull() error {
	isFull, err := s.area.IsFull(s.rows.Size + s.keys.Size + sortOverhead*s.rows.Count)
	if err != nil || !isFull {
		return err
	}
	return s.writeRun()
}

func (s *Sorter) add(key []byte, row []types.Value) {
	s.keyOf.Add(s.keys.Add(key))
	s.rows.Add(row)
}

func (s *Sorter) sortEntries() error {
	count := s.rows.Count
	s.entries = slices.Grow(s.entries[:0], count)[:count]
	if count > fewEntries {
		s.scratch = slices.Grow(s.scratch[:0], count)[:count]
	}
	for row := range s.entries {
		s.entries[row].row = row
	}
	return s.sort(s.entries, 0)
}

// warmRows reads the rows that follow entry i into the cache, several at a time.
func (s *Sorter) warmRows(i int) {
	if i%paged.ReadAheadRows == 0 && len(s.entries) > paged.CachedKeys {
		for _, entry := range s.entries[i:min(i+paged.ReadAheadRows, len(s.entries))] {
			s.touched += s.rows.Touch(entry.row)
		}
	}
}

// keepTop drops the rows that a LIMIT will never reach.
func (s *Sorter) keepTop() error {
	if err := s.sortEntries(); err != nil {
		return err
	}
	rows, keys, keyOf := s.rows, s.keys, s.keyOf
	s.rows, s.keys, s.keyOf = buffer.Slab{Layout: rows.Layout}, paged.Arena{}, paged.List[paged.Ref]{}
	for _, entry := range s.entries[:s.Keep] {
		s.cutoff = keys.Get(*keyOf.At(entry.row))
		s.add(s.cutoff, rows.Row(entry.row))
	}
	return nil
}

func (s *Sorter) writeRun() (err error) {
	if err := s.sortEntries(); err != nil || len(s.entries) == 0 {
		return err
	}
	sorted := &sortRun{Tape: buffer.Tape{File: s.file}, number: len(s.runs)}
	var item []byte
	for n, entry := range s.entries {
		s.warmRows(n)
		key := s.key(entry.row)
		item = append(binary.AppendUvarint(item[:0], uint64(len(key))), key...)
		if item, err = s.rows.Encode(item, s.rows.Row(entry.row)); err != nil {
			return err
		}
		if err := cmp.Or(sorted.Write(item), s.run.Tick()); err != nil {
			return err
		}
	}
	s.runs = append(s.runs, sorted)
	s.clear()
	return sorted.Finish()
}

// Next returns the next row in order, which lasts until the next call.
func (s *Sorter) Next() (row []types.Value, ok bool, err error) {
	if len(s.runs) > 0 {
		s.mergedKey = s.runs[0].key
		row, err = s.rows.Decode(s.runs[0].row)
		return row, true, cmp.Or(err, s.runs.advance())
	}
	if s.next == len(s.entries) {
		return nil, false, nil
	}
	s.warmRows(s.next)
	s.next++
	return s.rows.Row(s.entries[s.next-1].row), true, nil
}

// IsMerging reports whether the sorted rows come from disk.
func (s *Sorter) IsMerging() bool { return len(s.runs) > 0 }

// Take gives a batch at most so many of the next rows, unless the sorter IsMerging.
func (s *Sorter) Take(out *vector.Builder, most int) {
	entries := s.entries[s.next:min(s.next+most, len(s.entries))]
	s.next += len(entries)
	out.Extend(len(entries))
	for column := range out.Width() {
		values := out.Values(column)
		for i, entry := range entries {
			values[i] = s.rows.Value(entry.row, column)
		}
	}
}

// Key returns the key of the row that Next returned. It lasts until Reset.
func (s *Sorter) Key() string {
	if s.next == 0 {
		return s.mergedKey
	}
	return types.OwnedText(s.key(s.entries[s.next-1].row)).Text()
}

// Spilled is how many bytes have been written to disk.
func (s *Sorter) Spilled() int64 { return s.file.Written() }

// Counters is for EXPLAIN ANALYZE.
func (s *Sorter) Counters() []string {
	switch {
	case s.file.Written() > 0:
		return append([]string{"Sort Method: external merge"}, explain.DiskUsage(s.file.Written())...)
	case s.cutoff != nil:
		return []string{"Sort Method: top-N"}
	}
	return []string{"Sort Method: in memory"}
}

// startMerge reads the first row of each run, and makes them a heap.
func (s *Sorter) startMerge(runs []*sortRun) error {
	size := 0
	for _, run := range runs {
		size += run.Widest
	}
	if err := s.area.Cover(size); err != nil {
		return err
	}
	for _, run := range runs {
		if _, err := run.advance(); err != nil {
			return err
		}
	}
	// A sorted list is a heap.
	slices.SortFunc(runs, compareRuns)
	return nil
}

// mergeable counts how many of the first runs can be read side by side: at least two.
func (s *Sorter) mergeable(runs []*sortRun) int {
	const leastBytes = 2 << 20
	size := 0
	for i, run := range runs {
		size += run.Widest
		if i >= 2 && size > max(s.area.Limit, leastBytes) {
			return i
		}
	}
	return len(runs)
}

// reduceRuns merges neighbouring runs into longer ones, until one merge can take them all.
func (s *Sorter) reduceRuns() error {
	for s.mergeable(s.runs) < len(s.runs) {
		var longer runHeap
		for rest := s.runs; len(rest) > 0; {
			count := s.mergeable(rest)
			run, err := s.mergeIntoOne(rest[:count])
			if err != nil {
				return err
			}
			longer, rest = append(longer, run), rest[count:]
		}
		s.runs = longer
	}
	return nil
}

func (s *Sorter) mergeIntoOne(runs runHeap) (*sortRun, error) {
	if len(runs) == 1 {
		return runs[0], nil
	}
	merged := &sortRun{Tape: buffer.Tape{File: s.file}, number: runs[0].number}
	if err := s.startMerge(runs); err != nil {
		return nil, err
	}
	var item []byte
	for len(runs) > 0 {
		least := runs[0]
		item = append(item[:0], least.item...)
		// A finished run must not keep its last block alive.
		least.key, least.row = "", ""
		if err := cmp.Or(merged.Write(item), runs.advance(), s.run.Tick()); err != nil {
			return nil, err
		}
		if least.item == "" {
			least.Tape = buffer.Tape{}
		}
	}
	return merged, merged.Finish()
}
