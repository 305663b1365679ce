package operators

import (
	"cmp"
	"encoding/binary"
	"slices"
	"unsafe"

	"xpg/exec/spill"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// layout is the slots that make up a buffered row.
type layout struct {
	slots []*types.Value
	types []*types.Type
	env   *types.Env
	// sources numbers the XML trees that spilled rows point into: a node is written as a
	// reference, since its text may be a whole document.
	sources       []types.XMLSource
	sourceNumbers map[types.XMLSource]int
}

// maxPinnedSources bounds the trees kept alive for one operator's spilled rows. Nodes of further trees are written as text.
const maxPinnedSources = 256

func (b *Builder) layout(columns []*plan.Column) *layout {
	l := &layout{env: b.ctx.Env, slots: b.Slots(columns), types: make([]*types.Type, len(columns))}
	for i, column := range columns {
		l.types[i] = column.Typ
	}
	return l
}

// neededLayout is the layout of the columns of node that are in need.
func (b *Builder) neededLayout(node plan.Node, need plan.ColumnSet) *layout {
	return b.layout(slices.DeleteFunc(slices.Clone(node.Columns()), func(column *plan.Column) bool { return !need[column] }))
}

// scratchColumn makes a column for a value that an operator computes for itself.
func scratchColumn(typ *types.Type) *plan.Column {
	return &plan.Column{Typ: typ, Typmod: plan.NoTypmod}
}

func (l *layout) clear() {
	for _, slot := range l.slots {
		*slot = types.Null
	}
}

func (l *layout) load(row []types.Value) {
	for i, slot := range l.slots {
		*slot = row[i]
	}
}

// nodeMarker differs from the first byte of any stored value.
const nodeMarker = 0xff

func (l *layout) encode(dst []byte) (_ []byte, err error) {
	for i, slot := range l.slots {
		if dst, err = l.encodeValue(dst, i, *slot); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func (l *layout) encodeValue(dst []byte, i int, v types.Value) ([]byte, error) {
	if l.types[i] == types.XML {
		if source, node, ok := v.XMLNode(); ok {
			if number, ok := l.sourceNumber(source); ok {
				return binary.AppendUvarint(binary.AppendUvarint(append(dst, nodeMarker), uint64(number)), node), nil
			}
		}
	}
	dst, err := l.env.Grow(dst, v.Footprint())
	if err != nil {
		return nil, err
	}
	return l.types[i].AppendStored(dst, v)
}

func (l *layout) sourceNumber(source types.XMLSource) (int, bool) {
	number, known := l.sourceNumbers[source]
	if known || len(l.sources) == maxPinnedSources {
		return number, known
	}
	if l.sourceNumbers == nil {
		l.sourceNumbers = map[types.XMLSource]int{}
	}
	l.sourceNumbers[source], l.sources = len(l.sources), append(l.sources, source)
	return len(l.sources) - 1, true
}

func (l *layout) decode(src string) (err error) {
	for i, slot := range l.slots {
		if src != "" && src[0] == nodeMarker {
			var number, node uint64
			number, src = readUvarint(src[1:])
			node, src = readUvarint(src)
			*slot = types.XMLNode(l.sources[number], node)
		} else if *slot, src, err = l.types[i].ReadStored(src); err != nil {
			return err
		}
	}
	return nil
}

func readUvarint(src string) (uint64, string) {
	n, size := binary.Uvarint(unsafe.Slice(unsafe.StringData(src), len(src)))
	return n, src[size:]
}

// rowSlab keeps rows in memory, in chunks, so that growing copies little.
type rowSlab struct {
	*layout
	chunks [][]types.Value
	count  int
	// size is about how many bytes the rows hold on to.
	size int
}

const rowsPerChunk = 256

// save appends the current row.
func (s *rowSlab) save() {
	chunk := s.count / rowsPerChunk
	if chunk == len(s.chunks) {
		// The first chunk grows as needed, as most buffers are small.
		s.chunks = append(s.chunks, make([]types.Value, 0, min(chunk, 1)*rowsPerChunk*len(s.slots)))
	}
	values := s.chunks[chunk][:s.count%rowsPerChunk*len(s.slots)]
	for _, slot := range s.slots {
		values = append(values, *slot)
		s.size += slot.Footprint()
	}
	s.chunks[chunk] = values
	s.count++
}

func (s *rowSlab) row(i int) []types.Value {
	start := i % rowsPerChunk * len(s.slots)
	return s.chunks[i/rowsPerChunk][start : start+len(s.slots)]
}

// touch reads a row into the cache, and returns a number that depends on it.
func (s *rowSlab) touch(i int) uint64 {
	if row := s.row(i); len(row) > 0 {
		return uint64(row[0].Int() + row[len(row)-1].Int())
	}
	return 0
}

func (s *rowSlab) restore(i int) { s.load(s.row(i)) }

func (s *rowSlab) reset() { s.count, s.size = 0, 0 }

// spool is a list of rows with random access, which continues on disk past work_mem.
type spool struct {
	memory rowSlab
	area   workArea
	file   *spill.Buffer
	// ends has the file offset after each spilled row; the last rows are still in tail.
	ends []int64
	tail []byte
	// windows caches the last reads, as a window frame follows several positions.
	windows [4]struct {
		offset int64
		data   string
	}
	nextWindow int
	// widest is the longest spilled row, and spilled is the charge for ends, tail and windows.
	widest  int
	spilled memory.Hold
}

func (b *Builder) spool(l *layout) *spool {
	return &spool{memory: rowSlab{layout: l}, area: b.workArea(), spilled: b.memory.NewHold(), file: b.spillBuffer()}
}

func (s *spool) len() int { return s.memory.count + len(s.ends) }

func (s *spool) reset() {
	s.memory.reset()
	if len(s.ends) > 0 {
		s.file.Reset()
		s.ends, s.tail = s.ends[:0], s.tail[:0]
		clear(s.windows[:])
	}
}

// save appends the current row.
func (s *spool) save() (err error) {
	if len(s.ends) == 0 {
		isFull, err := s.area.isFull(s.memory.size)
		if err != nil {
			return err
		}
		if !isFull {
			s.memory.save()
			return nil
		}
	}
	start := len(s.tail)
	if s.tail, err = s.memory.encode(s.tail); err != nil {
		return err
	}
	s.ends, s.widest = append(s.ends, s.file.Size()+int64(len(s.tail))), max(s.widest, len(s.tail)-start)
	if len(s.tail) >= blockSize {
		err = s.file.Append(s.tail)
		s.tail = s.tail[:0]
	}
	return cmp.Or(err, s.spilled.Cover(8*cap(s.ends)+cap(s.tail)+min(len(s.ends), len(s.windows))*s.widest))
}

func (s *spool) restore(i int) error {
	if i < s.memory.count {
		s.memory.restore(i)
		return nil
	}
	i -= s.memory.count
	start, end := int64(0), s.ends[i]
	if i > 0 {
		start = s.ends[i-1]
	}
	if written := s.file.Size(); start >= written {
		return s.memory.decode(string(s.tail[start-written : end-written]))
	}
	for _, window := range s.windows {
		if start >= window.offset && end <= window.offset+int64(len(window.data)) {
			return s.memory.decode(window.data[start-window.offset:])
		}
	}
	const readAhead = 4 << 10
	from := start - start%readAhead
	data, err := s.file.ReadString(from, int(min(max(end, from+readAhead), s.file.Size())-from))
	if err != nil {
		return err
	}
	s.nextWindow = (s.nextWindow + 1) % len(s.windows)
	s.windows[s.nextWindow].offset, s.windows[s.nextWindow].data = from, data
	return s.memory.decode(data[start-from:])
}
