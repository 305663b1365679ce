package keytable

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"

	"xpg/exec/operators/paged"
)

var keySeed, shortKeySeed = maphash.MakeSeed(), rand.Uint64()

// shortKeyLength is the longest key that fits in a word, below its length.
const shortKeyLength = 7

// shortKey packs a key into a word whose top byte is not zero.
func shortKey(key []byte) uint64 { return uint64(len(key)+1)<<56 | paged.LeadingWord(key)>>8 }

// Hash returns the hash that a Table expects with a key. It differs from one process to the next.
func Hash(key []byte) uint64 {
	if len(key) > shortKeyLength {
		return maphash.Bytes(keySeed, key)
	}
	high, low := bits.Mul64(shortKey(key)^shortKeySeed, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xd6e8feb86659fd93)
	return high ^ low
}

// Table numbers byte strings from 0, in the order in which they are added. It holds
// no pointer for each key, so the garbage collector has nothing to do in it.
type Table struct {
	// cells is open-addressed: the low half of a key's hash above its number plus one.
	cells []uint64
	// keys has a shortKey, or an Ref into long.
	keys paged.List[uint64]
	long paged.Arena
}

// Len is the number of keys.
func (t *Table) Len() int { return t.keys.Length }

// KeyOverhead is about how many bytes a Table takes for a key, apart from a long one's own.
const KeyOverhead = 24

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

func (t *Table) holds(number int, key []byte) bool {
	stored := *t.keys.At(number)
	if len(key) <= shortKeyLength {
		return stored == shortKey(key)
	}
	return stored>>56 == 0 && bytes.Equal(t.long.Get(paged.Ref(stored)), key)
}

// Find returns a key's number, or -1.
func (t *Table) Find(key []byte, hash uint64) int {
	if len(t.cells) == 0 {
		return -1
	}
	mask := uint32(len(t.cells) - 1)
	for i := uint32(hash) & mask; t.cells[i] != 0; i = (i + 1) & mask {
		if cell := t.cells[i]; uint32(cell>>32) == uint32(hash) && t.holds(int(uint32(cell))-1, key) {
			return int(uint32(cell)) - 1
		}
	}
	return -1
}

// Add returns a key's number, and whether the key is new.
func (t *Table) Add(key []byte, hash uint64) (number int, added bool) {
	number = t.Find(key, hash)
	if number >= 0 {
		return number, false
	}
	return t.Insert(key, hash), true
}

// Insert adds a key that is not there.
func (t *Table) Insert(key []byte, hash uint64) int {
	if 8*t.Len() >= 5*len(t.cells) {
		old := t.cells
		t.cells = make([]uint64, max(16, 2*len(old)))
		for _, cell := range old {
			if cell != 0 {
				t.place(cell)
			}
		}
	}
	if len(key) <= shortKeyLength {
		t.keys.Add(shortKey(key))
	} else {
		t.keys.Add(uint64(t.long.Add(key)))
	}
	t.place(hash<<32 | uint64(t.Len()))
	return t.Len() - 1
}

func (t *Table) place(cell uint64) {
	mask := uint32(len(t.cells) - 1)
	i := uint32(cell>>32) & mask
	for t.cells[i] != 0 {
		i = (i + 1) & mask
	}
	t.cells[i] = cell
}

// Warm reads what finding some keys will read, and appends the numbers that they likely have.
// The reads of one loop do not wait for one another, so their cache misses overlap. The
// sum of what was read keeps the compiler from dropping them.
func (t *Table) Warm(keys []Key, numbers []int32) (_ []int32, sum uint64) {
	mask := uint32(len(t.cells) - 1)
	for k := range keys {
		sum += t.cells[uint32(keys[k].Hash)&mask]
	}
	for k := range keys {
		hash := keys[k].Hash
		for i := uint32(hash) & mask; t.cells[i] != 0; i = (i + 1) & mask {
			if cell := t.cells[i]; uint32(cell>>32) == uint32(hash) {
				numbers = append(numbers, int32(cell)-1)
				break
			}
		}
	}
	for _, number := range numbers {
		sum += *t.keys.At(int(number))
	}
	for i := 0; t.long.Size > 0 && i < len(numbers); i++ {
		if stored := *t.keys.At(int(numbers[i])); stored>>56 == 0 {
			sum += uint64(t.long.Pages[stored>>32][uint32(stored)])
		}
	}
	return numbers, sum
}
