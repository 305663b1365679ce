package driam

import (
	"container/heap"
	"slices"
)

// runCursor reads a run a little at a time.
type runCursor struct {
	// run is what is still on the tape.
	run
	buffer, rest []interval
}

func (c *runCursor) refill(from *overflow, most int) error {
	count := min(c.count, most)
	encoded, err := from.tape.read(c.offset, count*c.width(), 0)
	if err != nil {
		return err
	}
	c.buffer = slices.Grow(c.buffer[:0], count)[:count]
	c.run, c.rest = c.take(c.buffer, encoded), c.buffer
	return nil
}

// cursorHeap has the cursor with the earliest interval first.
type cursorHeap []*runCursor

func (h cursorHeap) Len() int           { return len(h) }
func (h cursorHeap) Less(i, j int) bool { return h[i].rest[0].start < h[j].rest[0].start }
func (h cursorHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cursorHeap) Push(cursor any)   { *h = append(*h, cursor.(*runCursor)) }

func (h *cursorHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// mergeParts adds the ancestors again, in order, so that the new parts divide the codes.
func (j *Join) mergeParts() error {
	s := &j.overflow
	if err := s.write(&j.resident, Never); err != nil {
		return err
	}
	var cursors cursorHeap
	for _, part := range s.parts {
		for _, r := range part.runs {
			cursors = append(cursors, &runCursor{run: r})
		}
	}
	const leastRead = 16
	share := max(j.capacity()/len(cursors), leastRead)
	for _, c := range cursors {
		if err := c.refill(s, share); err != nil {
			return err
		}
	}
	heap.Init(&cursors)
	s.parts, s.isJumbled = nil, false
	for previous := Never; len(cursors) > 0; {
		c := cursors[0]
		// One that reached across a cut comes more than once.
		if next := c.rest[0]; next.start != previous {
			if _, err := j.makeRoom(next.start); err != nil {
				return err
			}
			j.resident.add([]Region{{Start: next.start, End: next.end, Depth: c.depth}}, next.number)
			previous = next.start
		}
		c.rest = c.rest[1:]
		if len(c.rest) == 0 && c.count == 0 {
			heap.Pop(&cursors)
			continue
		}
		if len(c.rest) == 0 {
			if err := c.refill(s, share); err != nil {
				return err
			}
		}
		heap.Fix(&cursors, 0)
	}
	return nil
}
