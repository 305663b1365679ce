package index

import (
	"slices"
	"sync"

	"xpg/nativestore/blocks"
	"xpg/nativestore/record"
)

// runEntries bounds the memory of a load's sort. A larger load makes several runs.
const runEntries = 1 << 19

// runEntriesFor lowers runEntries under a small cache, so that the sort takes about a tenth as much memory.
func runEntriesFor(db *blocks.DB) int {
	return int(min(max(db.CacheBytes()>>10, runEntries/8), runEntries))
}

// valueBuilder gathers the value index of a stream of nodes.
type valueBuilder struct {
	db           *blocks.DB
	stager       *blocks.Stager
	blockEntries int

	// One buffer fills while the other is sorted in the background.
	filling, full, sorted []valueEntry
	runs                  []*Run
	sorting               sync.WaitGroup

	// leaf is the last element opened, for as long as it has no element inside.
	leaf     record.Code
	leafName record.NameID
	leafText string
}

func (b *valueBuilder) add(n record.Node) {
	switch n.Kind() {
	case record.Element:
		b.leaf, b.leafName, b.leafText = n.Start(), n.Name(), ""
	case record.Attribute:
		b.index(n.Name(), n.OwnValue(), n.Start())
	case record.Text, record.Piece:
		if b.leaf != 0 {
			b.leafText = joinKeyed(b.leafText, n.OwnValue())
		}
	}
}

// joinKeyed joins two texts, as far as a key depends on them.
func joinKeyed(start, more string) string {
	more = more[:min(len(more), keyedBytes-len(start))]
	if start == "" {
		return more // which spares a call
	}
	return start + more
}

func (b *valueBuilder) closeElement() {
	if b.leaf != 0 {
		b.index(b.leafName, b.leafText, b.leaf)
		b.leaf = 0
	}
}

func (b *valueBuilder) index(name record.NameID, value string, code record.Code) {
	eachKey(name, value, code, b.append)
}

func (b *valueBuilder) append(entry valueEntry) {
	most := runEntriesFor(b.db)
	if len(b.filling) == cap(b.filling) {
		b.filling = slices.Grow(b.filling, min(3*len(b.filling)+4, most-len(b.filling)))
	}
	b.filling = append(b.filling, entry)
	if len(b.filling) == most {
		b.sorting.Wait()
		b.filling, b.full = b.full[:0], b.filling
		b.sorting.Go(func() { b.writeRun(b.full) })
	}
}

// writeRun spoils entries.
func (b *valueBuilder) writeRun(entries []valueEntry) {
	// Each list is sorted alone, once a counting sort has gathered it.
	var ends []int
	for _, entry := range entries {
		if int(entry.list) >= len(ends) {
			ends = append(ends, make([]int, int(entry.list)+1-len(ends))...)
		}
		ends[entry.list]++
	}
	first := 0
	for list, count := range ends {
		ends[list], first = first, first+count
	}
	b.sorted = slices.Grow(b.sorted[:0], len(entries))[:len(entries)]
	for _, entry := range entries {
		b.sorted[ends[entry.list]] = entry
		ends[entry.list]++
	}
	writer := newRunWriter(b.db, b.stager, b.blockEntries)
	first = 0
	for _, end := range ends {
		sortList(b.sorted[first:end], entries[first:end])
		first = end
	}
	for _, entry := range b.sorted {
		writer.add(entry)
	}
	b.runs = append(b.runs, writer.finish())
}

func (b *valueBuilder) finish() []*Run {
	b.sorting.Wait()
	if len(b.filling) > 0 {
		b.writeRun(b.filling)
	}
	b.filling, b.full, b.sorted = nil, nil, nil
	return b.runs
}
