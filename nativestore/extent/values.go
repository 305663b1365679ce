package extent

import (
	"hash/maphash"
	"math/bits"

	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// MostValueBytes is the longest value that is held. A longer one is prose, which would double the store.
const MostValueBytes = 64

// Holding says what an extent knows of a node's value.
type Holding uint8

const (
	// NotHeld leaves the value to the record.
	NotHeld Holding = iota
	// Plain is an attribute's value, or that of an element whose content is at most one text, with no CDATA section.
	Plain
	// Spelled is the string value of any other element that has no element in it.
	Spelled
)

// Value is a node's string value, as far as an extent holds it.
type Value struct {
	Text    string
	Holding Holding
}

// ValueOf returns what an extent would hold of an element or an attribute.
func ValueOf(r *record.Reader, n record.Node) Value {
	var content leafContent
	if n.Kind() == record.Attribute {
		return attributeValue(n.OwnValue())
	}
	r.Scan(record.Span{Start: n.Start() + 1, End: n.End()}, func(rec *record.Record, from, to int) bool {
		for i := from; i < to && !content.isOut; i++ {
			content.add(rec.At(i))
		}
		return !content.isOut
	})
	return content.value()
}

func attributeValue(text string) Value {
	if len(text) > MostValueBytes {
		return Value{}
	}
	return Value{text, Plain}
}

// leafContent gathers the children of an element, for as long as its value may be held.
type leafContent struct {
	text string
	// isOut is set once it has an element, or too much text.
	isOut, isSpelled bool
}

func (c *leafContent) add(n record.Node) {
	switch kind := n.Kind(); kind {
	case record.Attribute, record.Namespace:
	case record.Element:
		c.isOut = true
	case record.Text, record.Piece:
		more := n.OwnValue()
		c.isOut = c.isOut || len(c.text)+len(more) > MostValueBytes
		c.isSpelled = c.isSpelled || c.text != "" || more == "" || kind == record.Piece || n.HasSections()
		if c.text == "" {
			c.text = more
		} else if !c.isOut {
			c.text += more
		}
	default:
		c.isSpelled = true
	}
}

func (c *leafContent) value() Value {
	switch {
	case c.isOut:
		return Value{}
	case c.isSpelled:
		return Value{c.text, Spelled}
	}
	return Value{c.text, Plain}
}

// values is the value column of a block: a dictionary, and each node's pick from it.
type values struct {
	// picks is nil if no value is held. A pick counts from 1, and may have spelledBit.
	picks []uint16
	// The dictionary's texts lie in text, between neighbouring bounds.
	bounds []uint32
	text   string
}

const spelledBit = 1 << 15

// Value returns what is held of the value at a position.
func (v *values) Value(position int) Value {
	if v.picks == nil || v.picks[position] == 0 {
		return Value{}
	}
	pick := v.picks[position]
	return Value{v.Text(int(pick &^ spelledBit)), Plain + Holding(pick/spelledBit)}
}

// Text returns the value that a pick other than 0 stands for.
func (v *values) Text(pick int) string { return v.text[v.bounds[pick-1]:v.bounds[pick]] }

// Distinct counts the values in the dictionary.
func (v *values) Distinct() int { return max(len(v.bounds)-1, 0) }

// Pick numbers the value at a position, from 1 to Distinct, or is 0 if it is not held.
// Nodes with one number have the same text.
func (v *values) Pick(position int) int {
	if v.picks == nil {
		return 0
	}
	return int(v.picks[position] &^ spelledBit)
}

var seed = maphash.MakeSeed()

// newValues makes the column of so many values.
func newValues(count int, valueAt func(position int) Value) (v values) {
	var slots []uint16
	var text []byte
	for i := range count {
		value := valueAt(i)
		if value.Holding == NotHeld {
			continue
		}
		if slots == nil {
			slots = make([]uint16, 2<<bits.Len(uint(count)))
			v.picks, v.bounds = make([]uint16, count), make([]uint32, 1, 16)
		}
		at := int(maphash.String(seed, value.Text)) & (len(slots) - 1)
		for slots[at] != 0 && string(text[v.bounds[slots[at]-1]:v.bounds[slots[at]]]) != value.Text {
			at = (at + 1) & (len(slots) - 1)
		}
		if slots[at] == 0 {
			text = append(text, value.Text...)
			slots[at], v.bounds = uint16(len(v.bounds)), append(v.bounds, uint32(len(text)))
		}
		v.picks[i] = slots[at]
		if value.Holding == Spelled {
			v.picks[i] |= spelledBit
		}
	}
	v.text = codec.Frozen(text)
	return v
}

// appendTo writes uvarints. A pick is written as its distance back from the next new value,
// so a column of distinct values has the same byte for each.
//
//	| distinct | each: length | if any, each node: 0, or 1 + 2 * distance + spelled | texts |
func (v *values) appendTo(dst []byte) []byte {
	dst = codec.AppendUint(dst, v.Distinct())
	for i := range v.Distinct() {
		dst = codec.AppendUint(dst, v.bounds[i+1]-v.bounds[i])
	}
	next := uint16(1)
	for _, pick := range v.picks {
		if pick == 0 {
			dst = append(dst, 0)
			continue
		}
		number := pick &^ spelledBit
		dst = codec.AppendUint(dst, 1+2*(next-number)+pick/spelledBit)
		next = max(next, number+1)
	}
	return append(dst, v.text...)
}

func readValues(in *codec.Reader, nodes int) (v values, ok bool) {
	distinct := in.Count()
	if distinct == 0 || distinct >= spelledBit {
		return v, distinct == 0
	}
	v.picks, v.bounds = make([]uint16, nodes), make([]uint32, distinct+1)
	for i := range distinct {
		v.bounds[i+1] = v.bounds[i] + uint32(uint16(in.Uint()))
	}
	next := uint64(1)
	for i := range v.picks {
		written := in.Uint()
		if written == 0 {
			continue
		}
		number := next - (written-1)/2
		if number == 0 || number > uint64(distinct) {
			return v, false
		}
		v.picks[i], next = uint16(number+(written-1)%2*spelledBit), max(next, number+1)
	}
	v.text = in.Take(int(v.bounds[distinct]))
	return v, true
}
