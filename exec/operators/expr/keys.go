package expr

import (
	"encoding/binary"
	"math/bits"

	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
	"xpg/internal/memory"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// KeyEncoder turns columns into bytes that are equal as their values are. Those of a SortEncoder sort as they do, too.
type KeyEncoder struct {
	parts []keyPart
	// Bytes is the last result of Encode, and Key of EncodeHashed. Encode sets only its HasNull.
	Bytes []byte
	keytable.Key
	// held is the charge for the buffer that keys are appended to.
	held memory.Hold
}

type keyPart struct {
	column                             *vector.Vector
	typ                                *types.Type
	form                               keyForm
	descending, nullsFirst, nullsMatch bool
}

// keyForm is how a value is written. No value's bytes begin as a NULL's do, or are a prefix of another's.
type keyForm uint8

const (
	// orderedForm is the type's own key.
	orderedForm keyForm = iota
	// integerForm is | count of bytes (1) | the zigzag number, least byte first |.
	integerForm
	// textForm is | length (1) | text |, or for a long one | longText | length (4) | text |.
	textForm
)

const nullFirst, nullLast, longText = 0x00, 0xff, 0xfe

// GroupEncoder is for grouping by some columns.
func (c *Compiler) GroupEncoder(columns []*plan.Column) *KeyEncoder {
	encoder := &KeyEncoder{parts: make([]keyPart, len(columns)), held: c.Memory.NewHold()}
	for i, column := range columns {
		encoder.parts[i] = keyPart{column: c.Vector(column), typ: column.Typ}
		if plan.IsInteger(column.Typ) || isCounted(column.Typ) {
			encoder.parts[i].form = integerForm
		} else if plan.KeysAgree(column.Typ, types.TextType) {
			encoder.parts[i].form = textForm
		}
	}
	return encoder
}

// JoinEncoder is for one side of a join, which has each of keys in a column.
func (c *Compiler) JoinEncoder(columns []*plan.Column, keys []plan.JoinKey) *KeyEncoder {
	encoder := c.GroupEncoder(columns)
	for i, key := range keys {
		encoder.parts[i].nullsMatch = key.NullsMatch
	}
	return encoder
}

// SortEncoder is for ordering by some keys, each of which is a column.
func (c *Compiler) SortEncoder(keys []plan.SortKey) *KeyEncoder {
	encoder := &KeyEncoder{parts: make([]keyPart, len(keys)), held: c.Memory.NewHold()}
	for i, key := range keys {
		column := key.Expr.(*plan.Column)
		encoder.parts[i] = keyPart{column: c.Vector(column), typ: column.Typ, form: orderedForm, descending: key.Descending, nullsFirst: key.NullsFirst}
	}
	return encoder
}

// Append appends the key of a row, and reports whether it has a NULL that matches nothing.
func (k *KeyEncoder) Append(key []byte, row int32) (_ []byte, hasNull bool, err error) {
	for i := range k.parts {
		part := &k.parts[i]
		v := part.column.At(row)
		switch {
		case v.IsNull() && part.nullsFirst:
			key = append(key, nullFirst)
		case v.IsNull():
			key, hasNull = append(key, nullLast), hasNull || !part.nullsMatch
		case part.form == integerForm:
			zigzag, size := zigzagOf(v.Int())
			key = binary.LittleEndian.AppendUint64(append(key, byte(size)), zigzag)[:len(key)+1+size]
		case part.form == textForm && len(v.Text()) < longText:
			key = append(append(key, byte(len(v.Text()))), v.Text()...)
		default:
			if err := k.held.Cover(len(key) + v.Footprint()); err != nil {
				return nil, false, err
			}
			key = part.appendAnySize(key, v)
		}
	}
	return key, hasNull, nil
}

func zigzagOf(n int64) (zigzag uint64, size int) {
	zigzag = uint64(n<<1 ^ n>>63)
	return zigzag, (bits.Len64(zigzag) + 7) / 8
}

func (p *keyPart) appendAnySize(key []byte, v types.Value) []byte {
	if p.form == textForm {
		return append(binary.LittleEndian.AppendUint32(append(key, longText), uint32(len(v.Text()))), v.Text()...)
	}
	start := len(key)
	key = p.typ.AppendKey(key, v)
	if p.descending {
		for i := start; i < len(key); i++ {
			key[i] = ^key[i]
		}
	}
	return key
}

// Encode makes the key of a row.
func (k *KeyEncoder) Encode(row int32) (err error) {
	k.Bytes, k.HasNull, err = k.Append(k.Bytes[:0], row)
	return err
}

// EncodeHashed is Encode, and sets Key too.
func (k *KeyEncoder) EncodeHashed(row int32) error {
	err := k.Encode(row)
	hasNull := k.HasNull
	k.Key = keytable.KeyOf(k.Bytes)
	k.HasNull = hasNull
	return err
}

// IsEmpty reports whether the key has no parts, and so is the same for every row.
func (k *KeyEncoder) IsEmpty() bool { return len(k.parts) == 0 }

// LeadsLater reports whether a key whose first part is a sorts after one whose first part is b. Neither may be NULL.
func (k *KeyEncoder) LeadsLater(a, b types.Value) bool {
	first := &k.parts[0]
	order := first.typ.Compare(a, b)
	return order != 0 && order < 0 == first.descending
}
