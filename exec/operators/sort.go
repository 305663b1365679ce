package operators

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"xpg/sqlxml/plan"
)

// sorter is a stable sort by encoded keys. Past work_mem it writes sorted runs, and merges them.
type sorter struct {
	builder *Builder
	input   Operator
	encoder *keyEncoder
	// keep is how many rows will be read, if that is below math.MaxInt32.
	keep int

	rows    rowSlab
	keys    []byte
	entries []sortEntry
	// cutoff is the key of the last row that can still be among those kept, or nil.
	cutoff []byte
	next   int

	file *spillFile
	runs []*sortRun
}

// sortEntry has the start of its key inline, which settles most comparisons.
type sortEntry struct {
	high, low uint64
	start     int
	length    uint32
	row       uint32
}

const (
	sortEntrySize = 32
	inlineKeySize = 16
)

// sortRun is a tape of rows, each after its key, and the row that it is at.
type sortRun struct {
	tape
	number   int
	key, row string
}

func (b *Builder) sort(node *plan.Sort, need plan.ColumnSet) Operator {
	return &sorter{
		builder: b, input: b.Build(node.Input, withReads(need, node)), encoder: b.sortEncoder(node.Keys),
		keep: math.MaxInt32, rows: rowSlab{layout: b.neededLayout(node, need)}, file: b.spillFile(),
	}
}

func (s *sorter) Open() error {
	s.clear()
	s.file.rewind()
	s.runs, s.cutoff, s.next = nil, nil, 0
	if err := s.input.Open(); err != nil {
		return err
	}
	if err := drain(s.input, s.consume); err != nil {
		return err
	}
	if len(s.runs) == 0 {
		return s.sortEntries()
	}
	if err := s.writeRun(); err != nil {
		return err
	}
	s.rows.chunks, s.keys, s.entries = nil, nil, nil
	for _, run := range s.runs {
		if _, err := run.advance(); err != nil {
			return err
		}
	}
	// A sorted list is a heap.
	slices.SortFunc(s.runs, compareRuns)
	return nil
}

func (s *sorter) clear() {
	s.rows.reset()
	s.keys, s.entries = s.keys[:0], s.entries[:0]
}

func (s *sorter) consume() error {
	if err := s.encoder.encode(); err != nil {
		return err
	}
	if s.cutoff != nil && bytes.Compare(s.encoder.key, s.cutoff) >= 0 {
		return nil
	}
	s.add(s.encoder.key)
	const slack = 64
	switch {
	case len(s.entries) >= 2*s.keep+slack:
		return s.keepTop()
	case s.rows.size+len(s.keys)+sortEntrySize*len(s.entries) > s.builder.workMem():
		return s.writeRun()
	}
	return nil
}

func (s *sorter) add(key []byte) {
	var inline [inlineKeySize]byte
	copy(inline[:], key)
	s.entries = append(s.entries, sortEntry{
		binary.BigEndian.Uint64(inline[:]), binary.BigEndian.Uint64(inline[8:]), len(s.keys), uint32(len(key)), uint32(s.rows.count),
	})
	s.keys = append(s.keys, key...)
	s.rows.save()
}

func (e *sortEntry) key(keys []byte) []byte { return keys[e.start : e.start+int(e.length)] }

func (s *sorter) sortEntries() (err error) {
	slices.SortFunc(s.entries, func(a, b sortEntry) int {
		// Once cancelled, calling everything equal ends the sort quickly.
		if err == nil {
			err = s.builder.Tick()
		}
		switch {
		case err != nil:
			return 0
		case a.high != b.high:
			return cmp.Compare(a.high, b.high)
		case a.low != b.low:
			return cmp.Compare(a.low, b.low)
		case a.length > inlineKeySize:
			if order := bytes.Compare(a.key(s.keys), b.key(s.keys)); order != 0 {
				return order
			}
		}
		return cmp.Compare(a.row, b.row)
	})
	return err
}

// keepTop drops the rows that a LIMIT will never reach.
func (s *sorter) keepTop() error {
	if err := s.sortEntries(); err != nil {
		return err
	}
	rows, keys, entries := s.rows, s.keys, s.entries[:s.keep]
	current := rowSlab{layout: rows.layout}
	current.save()
	s.rows, s.keys, s.entries = rowSlab{layout: rows.layout}, nil, nil
	for _, entry := range entries {
		rows.restore(int(entry.row))
		s.cutoff = entry.key(keys)
		s.add(s.cutoff)
	}
	current.restore(0)
	return nil
}

func (s *sorter) writeRun() (err error) {
	if err := s.sortEntries(); err != nil || len(s.entries) == 0 {
		return err
	}
	run := &sortRun{tape: tape{file: s.file}, number: len(s.runs)}
	var record []byte
	for _, entry := range s.entries {
		record = append(binary.AppendUvarint(record[:0], uint64(entry.length)), entry.key(s.keys)...)
		for i, v := range s.rows.row(int(entry.row)) {
			if record, err = s.rows.encodeValue(record, i, v); err != nil {
				return err
			}
		}
		if err := cmp.Or(run.write(record), s.builder.Tick()); err != nil {
			return err
		}
	}
	s.runs = append(s.runs, run)
	s.clear()
	return run.finish()
}

func (r *sortRun) advance() (bool, error) {
	record, ok, err := r.read()
	if ok {
		length, rest := readUvarint(record)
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

func (s *sorter) Next() (bool, error) {
	if len(s.runs) > 0 {
		return true, cmp.Or(s.nextMerged(), s.builder.Tick())
	}
	if s.next == len(s.entries) {
		return false, nil
	}
	s.rows.restore(int(s.entries[s.next].row))
	s.next++
	return true, s.builder.Tick()
}

func (s *sorter) nextMerged() error {
	top := s.runs[0]
	if err := s.rows.decode(top.row); err != nil {
		return err
	}
	more, err := top.advance()
	if !more {
		last := len(s.runs) - 1
		s.runs[0], s.runs = s.runs[last], s.runs[:last]
	}
	heap := s.runs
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

func (s *sorter) counters() []string {
	switch {
	case s.file.total > 0:
		return append([]string{"Sort Method: external merge"}, s.file.usage()...)
	case s.cutoff != nil:
		return []string{"Sort Method: top-N"}
	}
	return []string{"Sort Method: in memory"}
}
