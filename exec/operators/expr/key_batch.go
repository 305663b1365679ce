package expr

import (
	"slices"

	"xpg/exec/operators/keytable"
	"xpg/exec/vector"
)

// KeyBatch has the keys of the rows of a batch. Rows whose values are copies of each other share one, and
// that is common: a column's values come from a dictionary, and siblings have one parent.
type KeyBatch struct {
	// Keys is in the order of the rows that first have them, which are in Firsts. A key may be there twice.
	Keys   []keytable.Key
	Firsts vector.Selection
	// KeyOf has, for each row in turn, a position in Keys.
	KeyOf []int32

	drafts     []keytable.Draft
	bytes      []byte
	identities []uint64
	firsts     vector.Selection
	// idle is how many more batches are not worth a search for copies.
	idle int
}

// Fill makes the keys of some rows with a GroupEncoder. It takes fewer, as KeyOf tells, once the keys pass some bytes.
func (b *KeyBatch) Fill(encoder *KeyEncoder, rows vector.Selection, mostBytes int) error {
	b.findCopies(encoder.parts, rows)
	b.drafts = append(b.drafts[:0], make([]keytable.Draft, len(b.Firsts))...)
	for i := range encoder.parts {
		encoder.parts[i].addTo(b.drafts, b.Firsts)
	}
	b.Keys, b.bytes = slices.Grow(b.Keys[:0], len(b.Firsts))[:len(b.Firsts)], b.bytes[:0]
	for i, row := range b.Firsts {
		if b.drafts[i].Finish(&b.Keys[i]) {
			continue
		}
		start := len(b.bytes)
		if start > mostBytes {
			b.Keys, b.Firsts, b.KeyOf = b.Keys[:i], b.Firsts[:i], b.KeyOf[:len(rows.Before(row))]
			break
		}
		bytes, hasNull, err := encoder.Append(b.bytes, row)
		if err != nil {
			return err
		}
		b.bytes, b.Keys[i] = bytes, keytable.KeyOf(bytes[start:])
		b.Keys[i].HasNull = hasNull
	}
	return nil
}

// addTo is KeyEncoder.Append for one part of many short keys.
func (p *keyPart) addTo(drafts []keytable.Draft, rows vector.Selection) {
	column := *p.column
	for i, row := range rows {
		switch v, draft := column.At(row), &drafts[i]; {
		case v.IsNull():
			draft.AddByte(nullLast)
			draft.HasNull = draft.HasNull || !p.nullsMatch
		case p.form == integerForm:
			draft.AddCounted(zigzagOf(v.Int()))
		case p.form == textForm:
			draft.AddText(v.Text())
		default:
			draft.GiveUp()
		}
	}
}

// findCopies sets Firsts and KeyOf. It goes by where the values lie, and so reads none of them.
func (b *KeyBatch) findCopies(parts []keyPart, rows vector.Selection) {
	const leastRows, slotBits, idleBatches = 16, 11, 15
	b.KeyOf = slices.Grow(b.KeyOf[:0], len(rows))[:len(rows)]
	if len(rows) < leastRows || b.idle > 0 {
		b.Firsts, b.idle = rows, max(b.idle-1, 0)
		copy(b.KeyOf, vector.First(len(rows)))
		return
	}
	identities := append(b.identities[:0], make([]uint64, len(rows))...)
	for _, part := range parts {
		column := *part.column
		for i, row := range rows {
			identities[i] = (identities[i] ^ column.At(row).Identity()) * 0x9e3779b97f4a7c15
		}
	}
	// A slot has 1 more than the position of the last row that fell in it.
	var slots [1 << slotBits]uint16
	firsts := b.firsts[:0]
	for i, row := range rows {
		slot := &slots[identities[i]>>(64-slotBits)]
		if earlier := int(*slot) - 1; earlier >= 0 && identities[earlier] == identities[i] && areCopies(parts, rows[earlier], row) {
			b.KeyOf[i] = b.KeyOf[earlier]
			continue
		}
		*slot, b.KeyOf[i], firsts = uint16(i+1), int32(len(firsts)), append(firsts, row)
	}
	b.identities, b.firsts, b.Firsts = identities, firsts, firsts
	if 3*len(firsts) > 2*len(rows) {
		b.idle = idleBatches
	}
}

func areCopies(parts []keyPart, a, b int32) bool {
	for i := range parts {
		if column := parts[i].column; !column.At(a).Same(column.At(b)) {
			return false
		}
	}
	return true
}
