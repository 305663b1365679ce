package buffer

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"xpg/exec/execution"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Layout is the slots that make up a buffered row.
type Layout struct {
	Slots []*types.Value
	Types []*types.Type
	env   *types.Env
	// sources numbers the XML trees that spilled rows point into: a node is written as a
	// reference, since its text may be a whole document.
	sources       []types.XMLSource
	sourceNumbers map[types.XMLSource]int
}

// maxPinnedSources bounds the trees kept alive for one operator's spilled rows. Nodes of further trees are written as text.
const maxPinnedSources = 256

// NewLayout returns the layout of some columns.
func NewLayout(run *execution.State, columns []*plan.Column) *Layout {
	l := &Layout{env: run.Env, Slots: run.Slots(columns), Types: make([]*types.Type, len(columns))}
	for i, column := range columns {
		l.Types[i] = column.Typ
	}
	return l
}

// NeededLayout is the layout of the columns of node that are in need.
func NeededLayout(run *execution.State, node plan.Node, need plan.ColumnSet) *Layout {
	return NewLayout(run, slices.DeleteFunc(slices.Clone(node.Columns()), func(column *plan.Column) bool { return !need[column] }))
}

// Clear sets every slot to NULL.
func (l *Layout) Clear() {
	for _, slot := range l.Slots {
		*slot = types.Null
	}
}

func (l *Layout) load(row []types.Value) {
	for i, slot := range l.Slots {
		*slot = row[i]
	}
}

// nodeMarker differs from the first byte of any stored value.
const nodeMarker = 0xff

func (l *Layout) encode(dst []byte) (_ []byte, err error) {
	for i, slot := range l.Slots {
		if dst, err = l.EncodeValue(dst, i, *slot); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// EncodeValue appends a value of the layout's column i.
func (l *Layout) EncodeValue(dst []byte, i int, v types.Value) ([]byte, error) {
	if l.Types[i] == types.XML {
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
	return l.Types[i].AppendStored(dst, v)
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

// Decode fills the slots from an encoded row, whose memory they go on sharing.
func (l *Layout) Decode(src string) (err error) {
	for i, slot := range l.Slots {
		if src != "" && src[0] == nodeMarker {
			var number, node uint64
			number, src = ReadUvarint(src[1:])
			node, src = ReadUvarint(src)
			*slot = types.XMLNode(l.sources[number], node)
		} else if *slot, src, err = l.Types[i].ReadStored(src); err != nil {
			return err
		}
	}
	return nil
}

// ReadUvarint returns the number at the start of src, and the rest.
func ReadUvarint(src string) (uint64, string) {
	n, size := binary.Uvarint(unsafe.Slice(unsafe.StringData(src), len(src)))
	return n, src[size:]
}
