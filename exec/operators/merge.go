package operators

import (
	"cmp"
	"slices"
	"strings"
)

// sortRun is a tape of rows, each after its key, and the row that it is at.
type sortRun struct {
	tape
	// number orders the runs as their rows arrived, which keeps the sort stable.
	number           int
	record, key, row string
}

func (r *sortRun) advance() (ok bool, err error) {
	r.record, ok, err = r.read()
	if ok {
		length, rest := readUvarint(r.record)
		r.key, r.row = rest[:length], rest[length:]
	}
	return ok, err
}

func compareRuns(a, b *sortRun) int {
	if order := strings.Compare(a.key, b.key); order != 0 {
		return order
	}
	return a.number - b.number
}

// runHeap has the run with the least row first.
type runHeap []*sortRun

// advance moves past the least row.
func (h *runHeap) advance() error {
	heap := *h
	more, err := heap[0].advance()
	if !more {
		last := len(heap) - 1
		heap[0], heap = heap[last], heap[:last]
		*h = heap
	}
	for parent, child := 0, 1; child < len(heap); parent, child = child, 2*child+1 {
		if child+1 < len(heap) && compareRuns(heap[child+1], heap[child]) < 0 {
			child++
		}
		if compareRuns(heap[parent], heap[child]) < 0 {
			break
		}
		heap[parent], heap[child] = heap[child], heap[parent]
	}
	return err
}

// startMerge reads the first row of each run, and makes them a heap.
func (s *sorter) startMerge(runs []*sortRun) error {
	size := 0
	for _, run := range runs {
		size += run.widest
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
func (s *sorter) mergeable(runs []*sortRun) int {
	const leastBytes = 2 << 20
	size := 0
	for i, run := range runs {
		size += run.widest
		if i >= 2 && size > max(s.area.limit, leastBytes) {
			return i
		}
	}
	return len(runs)
}

// reduceRuns merges neighbouring runs into longer ones, until one merge can take them all.
func (s *sorter) reduceRuns() error {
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

func (s *sorter) mergeIntoOne(runs runHeap) (*sortRun, error) {
	if len(runs) == 1 {
		return runs[0], nil
	}
	merged := &sortRun{tape: tape{file: s.file}, number: runs[0].number}
	if err := s.startMerge(runs); err != nil {
		return nil, err
	}
	var record []byte
	for len(runs) > 0 {
		least := runs[0]
		record = append(record[:0], least.record...)
		// A finished run must not keep its last block alive.
		least.key, least.row = "", ""
		if err := cmp.Or(merged.write(record), runs.advance(), s.builder.Tick()); err != nil {
			return nil, err
		}
		if least.record == "" {
			least.tape = tape{}
		}
	}
	return merged, merged.finish()
}
