package sorting

import (
	"strings"

	"xpg/exec/operators/buffer"
)

// sortRun is a tape of rows, each after its key, and the row that it is at.
type sortRun struct {
	buffer.Tape
	// number orders the runs as their rows arrived, which keeps the sort stable.
	number         int
	item, key, row string
}

func (r *sortRun) advance() (ok bool, err error) {
	r.item, ok, err = r.Read()
	if ok {
		length, rest := buffer.ReadUvarint(r.item)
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
