package buffer

import (
	"encoding/binary"
	"unsafe"

	"xpg/exec/execution"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Layout is the columns that make up a buffered row.
type Layout struct {
	Columns []*plan.Column
	Vectors []*vector.Vector
	env     *types.Env
	// row is the last result of Read or Decode.
	row []types.Value
	// sources numbers the XML trees that spilled rows point into: a node is written as a
	// reference, since its text may be a whole document.
	sources       []types.XMLSource
	sourceNumbers map[types.XMLSource]int
}

// maxPinnedSources bounds the trees kept alive for one operator's spilled rows. Nodes of further trees are written as text.
const maxPinnedSources = 256

// NewLayout returns the layout of some columns.
func NewLayout(run *execution.State, columns []*plan.Column) *Layout {
	return &Layout{env: run.Env, Columns: columns, Vectors: run.Vectors(columns)}
}

// Read returns a row of the current batch, which lasts until the next Read or Decode.
func (l *Layout) Read(row int32) []types.Value {
	values := l.scratch()
	for i, column := range l.Vectors {
		values[i] = column.At(row)
	}
	return values
}

func (l *Layout) scratch() []types.Value {
	if l.row == nil {
		l.row = make([]types.Value, len(l.Columns))
	}
	return l.row
}

// Pin makes a buffered row the current one.
func (l *Layout) Pin(values []types.Value) {
	for i, column := range l.Vectors {
		*column = vector.Constant(values[i:])
	}
}

// nodeMarker differs from the first byte of any stored value.
const nodeMarker = 0xff

// Encode appends a row.
func (l *Layout) Encode(dst []byte, values []types.Value) (_ []byte, err error) {
	for i, column := range l.Columns {
		if dst, err = l.encodeValue(dst, column.Typ, values[i]); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

func (l *Layout) encodeValue(dst []byte, typ *types.Type, v types.Value) ([]byte, error) {
	if typ == types.XML {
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
	return typ.AppendStored(dst, v)
}

func (l *Layout) sourceNumber(source types.XMLSource) (int, bool) {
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

// Decode returns an encoded row, which lasts until the next Read or Decode. Its values share the memory of src.
func (l *Layout) Decode(src string) (_ []types.Value, err error) {
	values := l.scratch()
	for i, column := range l.Columns {
		if src != "" && src[0] == nodeMarker {
			var number, node uint64
			number, src = ReadUvarint(src[1:])
			node, src = ReadUvarint(src)
			values[i] = types.XMLNode(l.sources[number], node)
		} else if values[i], src, err = column.Typ.ReadStored(src); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// ReadUvarint returns the number at the start of src, and the rest.
func ReadUvarint(src string) (uint64, string) {
	n, size := binary.Uvarint(unsafe.Slice(unsafe.StringData(src), len(src)))
	return n, src[size:]
}
