package operators

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"xpg/exec/spill"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// sorter is a stable sort by encoded keys. Past work_mem it writes sorted runs, and merges them.
type sorter struct {
	builder *Builder
	input   Operator
	encoder *keyEncoder
	// keep is how many rows will be read, if that is below math.MaxInt32.
	keep int

	rows rowSlab
	radixSort
	entries []sortEntry
	// cutoff is the key of the last row that can still be among those kept, or nil.
	cutoff []byte
	// leading is the slot of the first sort key if that is a column, and leadingCutoff its value in a row past the cutoff.
	leading       *types.Value
	leadingCutoff types.Value
	next          int

	file *spill.Buffer
	runs runHeap
	area workArea
}

// sortOverhead is the memory for each row in keyOf, entries and the radix sort's scratch.
const sortOverhead = 40

func (b *Builder) sort(node *plan.Sort, need plan.ColumnSet) Operator {
	s := &sorter{
		builder: b, input: b.Build(node.Input, withReads(need, node)), encoder: b.sortEncoder(node.Keys),
		keep: math.MaxInt32, rows: rowSlab{layout: b.neededLayout(node, need)}, file: b.spillBuffer(), area: b.workArea(),
	}
	s.interrupted = b.Interrupted
	// Comparing records could disagree with their keys.
	if column, ok := node.Keys[0].Expr.(*plan.Column); ok && plan.KeysAgree(column.Typ, column.Typ) {
		s.leading = b.Slot(column)
	}
	return s
}

func (s *sorter) Open() error {
	s.clear()
	s.file.Reset()
	s.runs, s.cutoff, s.leadingCutoff, s.next = nil, nil, types.Null, 0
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
	s.rows.chunks, s.keys, s.keyOf, s.entries, s.scratch = nil, arena{}, paged[arenaRef]{}, nil, nil
	if err := s.reduceRuns(); err != nil {
		return err
	}
	return s.startMerge(s.runs)
}

func (s *sorter) clear() {
	s.rows.reset()
	s.keys.reset()
	s.keyOf.length, s.entries = 0, s.entries[:0]
}

// pastCutoff settles most rows of a top-N sort without making their keys.
func (s *sorter) pastCutoff() bool {
	if s.leadingCutoff.IsNull() || s.leading.IsNull() {
		return false
	}
	first := &s.encoder.parts[0]
	order := first.typ.Compare(*s.leading, s.leadingCutoff)
	return order != 0 && order < 0 == first.descending
}

func (s *sorter) consume() error {
	if s.pastCutoff() {
		return nil
	}
	if err := s.encoder.encode(); err != nil {
		return err
	}
	if s.cutoff != nil && bytes.Compare(s.encoder.key, s.cutoff) >= 0 {
		// Whatever sorts after a row that was refused will be refused too.
		if s.leading != nil && !s.leading.IsNull() {
			s.leadingCutoff = *s.leading
		}
		return nil
	}
	s.add(s.encoder.key)
	const slack = 64
	if s.rows.count >= 2*s.keep+slack {
		return s.keepTop()
	}
	isFull, err := s.area.isFull(s.rows.size + s.keys.size + sortOverhead*s.rows.count)
	if err != nil || !isFull {
		return err
	}
	return s.writeRun()
}

func (s *sorter) add(key []byte) {
	s.keyOf.add(s.keys.add(key))
	s.rows.save()
}

func (s *sorter) sortEntries() error {
	count := s.rows.count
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
func (s *sorter) warmRows(i int) {
	if i%readAheadRows == 0 && len(s.entries) > cachedKeys {
		for _, entry := range s.entries[i:min(i+readAheadRows, len(s.entries))] {
			s.touched += s.rows.touch(entry.row)
		}
	}
}

// keepTop drops the rows that a LIMIT will never reach.
func (s *sorter) keepTop() error {
	if err := s.sortEntries(); err != nil {
		return err
	}
	rows, keys, keyOf := s.rows, s.keys, s.keyOf
	current := rowSlab{layout: rows.layout}
	current.save()
	s.rows, s.keys, s.keyOf = rowSlab{layout: rows.layout}, arena{}, paged[arenaRef]{}
	for _, entry := range s.entries[:s.keep] {
		rows.restore(entry.row)
		s.cutoff = keys.get(*keyOf.at(entry.row))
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
	for n, entry := range s.entries {
		s.warmRows(n)
		key := s.key(entry.row)
		record = append(binary.AppendUvarint(record[:0], uint64(len(key))), key...)
		for i, v := range s.rows.row(entry.row) {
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

func (s *sorter) Next() (bool, error) {
	if len(s.runs) > 0 {
		return true, cmp.Or(s.nextMerged(), s.builder.Tick())
	}
	if s.next == len(s.entries) {
		return false, nil
	}
	s.warmRows(s.next)
	s.rows.restore(s.entries[s.next].row)
	s.next++
	return true, s.builder.Tick()
}

func (s *sorter) nextMerged() error {
	if err := s.rows.decode(s.runs[0].row); err != nil {
		return err
	}
	return s.runs.advance()
}

func (s *sorter) counters() []string {
	switch {
	case s.file.Written() > 0:
		return append([]string{"Sort Method: external merge"}, diskUsage(s.file.Written())...)
	case s.cutoff != nil:
		return []string{"Sort Method: top-N"}
	}
	return []string{"Sort Method: in memory"}
}
