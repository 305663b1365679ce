package operators

import (
	"bytes"
	"hash/maphash"
)

var keySeed = maphash.MakeSeed()

func hashKey(key []byte) uint64 { return maphash.Bytes(keySeed, key) }

// keyTable numbers byte strings from 0, in the order in which they are added. It holds
// no pointer for each key, so the garbage collector has nothing to do in it.
type keyTable struct {
	// cells is open-addressed: the low half of a key's hash above its number plus one.
	cells []uint64
	keys  []byte
	ends  []int
}

func (t *keyTable) len() int { return len(t.ends) }

// size is about how many bytes the keys that are there take.
func (t *keyTable) size() int { return len(t.keys) + 24*len(t.ends) }

func (t *keyTable) reset() {
	if len(t.cells) > 16*(len(t.ends)+4) {
		t.cells = nil // clearing it would cost more than it was worth
	}
	clear(t.cells)
	t.keys, t.ends = t.keys[:0], t.ends[:0]
}

func (t *keyTable) key(number int) []byte {
	if number == 0 {
		return t.keys[:t.ends[0]]
	}
	return t.keys[t.ends[number-1]:t.ends[number]]
}

// find returns a key's number, or -1.
func (t *keyTable) find(key []byte, hash uint64) int {
	if len(t.cells) == 0 {
		return -1
	}
	mask := uint32(len(t.cells) - 1)
	for i := uint32(hash) & mask; t.cells[i] != 0; i = (i + 1) & mask {
		if cell := t.cells[i]; uint32(cell>>32) == uint32(hash) && bytes.Equal(t.key(int(uint32(cell))-1), key) {
			return int(uint32(cell)) - 1
		}
	}
	return -1
}

// add returns a key's number, and whether the key is new.
func (t *keyTable) add(key []byte, hash uint64) (number int, added bool) {
	if number = t.find(key, hash); number >= 0 {
		return number, false
	}
	return t.insert(key, hash), true
}

// insert adds a key that is not there.
func (t *keyTable) insert(key []byte, hash uint64) int {
	if 2*len(t.ends) >= len(t.cells) {
		old := t.cells
		t.cells = make([]uint64, max(16, 2*len(old)))
		for _, cell := range old {
			if cell != 0 {
				t.place(cell)
			}
		}
	}
	t.keys = append(t.keys, key...)
	t.ends = append(t.ends, len(t.keys))
	t.place(hash<<32 | uint64(len(t.ends)))
	return len(t.ends) - 1
}

func (t *keyTable) place(cell uint64) {
	mask := uint32(len(t.cells) - 1)
	i := uint32(cell>>32) & mask
	for t.cells[i] != 0 {
		i = (i + 1) & mask
	}
	t.cells[i] = cell
}

// rowIndex maps keys to the numbers of their rows, which are added in ascending order.
type rowIndex struct {
	keys keyTable
	// first and last are by key, and next is by row; -1 ends a chain.
	first, last, next []int32
}

func (x *rowIndex) size() int { return x.keys.size() + 8*len(x.first) + 4*len(x.next) }

func (x *rowIndex) reset() {
	x.keys.reset()
	x.first, x.last, x.next = x.first[:0], x.last[:0], x.next[:0]
}

// add gives the next row the key that the encoder holds. A key with a NULL is never found.
func (x *rowIndex) add(key *keyEncoder) {
	row := int32(len(x.next))
	x.next = append(x.next, -1)
	if key.hasNull {
		return
	}
	if number, added := x.keys.add(key.key, hashKey(key.key)); added {
		x.first, x.last = append(x.first, row), append(x.last, row)
	} else {
		x.next[x.last[number]], x.last[number] = row, row
	}
}

// find returns the first row that has the encoder's key, or -1.
func (x *rowIndex) find(key *keyEncoder) int32 {
	if !key.hasNull {
		if number := x.keys.find(key.key, hashKey(key.key)); number >= 0 {
			return x.first[number]
		}
	}
	return -1
}
