package keytable

import (
	"xpg/exec/operators/paged"
)

// Table numbers byte strings from 0, in the order in which they are added. It holds
// no pointer for each key, so the garbage collector has nothing to do in it.
type Table struct {
	// cells is open-addressed: the low half of a key's hash above its number plus one.
	cells []uint64
	// keys has the words of a short key, or else a Ref into long and zero.
	keys paged.List[[2]uint64]
	long paged.Arena
}

// Len is the number of keys.
func (t *Table) Len() int { return t.keys.Length }

// KeyOverhead is about how many bytes a Table takes for a key, apart from a long one's own.
const KeyOverhead = 32

// Size is about how many bytes the keys that are there take.
func (t *Table) Size() int { return t.long.Size + KeyOverhead*t.Len() }

// Reset drops the keys.
func (t *Table) Reset() {
	if len(t.cells) > 16*(t.Len()+4) {
		t.cells = nil // clearing it would cost more than it was worth
	}
	clear(t.cells)
	t.keys.Length = 0
	t.long.Reset()
}

func (t *Table) holds(number int32, key *Key) bool {
	stored := t.keys.At(int(number))
	if key.words[1] != 0 {
		return *stored == key.words
	}
	return stored[1] == 0 && string(t.long.Get(paged.Ref(stored[0]))) == key.long
}

// Find returns a key's number, or -1.
func (t *Table) Find(key *Key) int32 {
	if len(t.cells) == 0 {
		return -1
	}
	mask := uint32(len(t.cells) - 1)
	for i := uint32(key.Hash) & mask; t.cells[i] != 0; i = (i + 1) & mask {
		if cell := t.cells[i]; uint32(cell>>32) == uint32(key.Hash) && t.holds(int32(cell)-1, key) {
			return int32(cell) - 1
		}
	}
	return -1
}

// Add returns a key's number, and whether the key is new.
func (t *Table) Add(key *Key) (number int32, added bool) {
	number = t.Find(key)
	if number >= 0 {
		return number, false
	}
	return t.Insert(key), true
}

// Insert adds a key that is not there.
func (t *Table) Insert(key *Key) int32 {
	if 2*t.Len() >= len(t.cells) {
		t.grow()
	}
	if key.words[1] != 0 {
		t.keys.Add(key.words)
	} else {
		t.keys.Add([2]uint64{uint64(t.long.Add([]byte(key.long)))})
	}
	t.place(key.Hash<<32 | uint64(t.Len()))
	return int32(t.Len() - 1)
}

// grow takes long strides while the table is small, since each one places every key again.
func (t *Table) grow() {
	old, factor := t.cells, 2
	if len(old) <= paged.CachedKeys {
		factor = 4
	}
	t.cells = make([]uint64, max(16, factor*len(old)))
	for _, cell := range old {
		if cell != 0 {
			t.place(cell)
		}
	}
}

func (t *Table) place(cell uint64) {
	mask := uint32(len(t.cells) - 1)
	i := uint32(cell>>32) & mask
	for t.cells[i] != 0 {
		i = (i + 1) & mask
	}
	t.cells[i] = cell
}

// FindAll is Find for some keys. In a table that has outgrown the cache it goes in stages,
// since the reads of one stage do not wait for one another, and so their misses overlap.
func (t *Table) FindAll(keys []Key, numbers []int32) {
	if t.Len() < paged.CachedKeys/4 {
		for k := range keys {
			numbers[k] = t.Find(&keys[k])
		}
		return
	}
	cells, mask := t.cells, uint32(len(t.cells)-1)
	for k := range keys {
		numbers[k] = int32(cells[uint32(keys[k].Hash)&mask])
	}
	for k := range keys {
		hash := uint32(keys[k].Hash)
		i := hash & mask
		for cells[i] != 0 && uint32(cells[i]>>32) != hash {
			i = (i + 1) & mask
		}
		numbers[k] = int32(cells[i]) - 1
	}
	for k := range keys {
		if numbers[k] >= 0 && !t.holds(numbers[k], &keys[k]) {
			numbers[k] = t.Find(&keys[k])
		}
	}
}
