package operators

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

var keySeed, shortKeySeed = maphash.MakeSeed(), rand.Uint64()

// shortKeyLength is the longest key that fits in a word, below its length.
const shortKeyLength = 7

// leadingWord returns the first eight bytes of data, padded with zeros, as a number that sorts as they do.
func leadingWord(data []byte) (word uint64) {
	if cap(data) >= 8 {
		return binary.BigEndian.Uint64(data[:8]) &^ (^uint64(0) >> (8 * uint(len(data))))
	}
	for i, b := range data {
		word |= uint64(b) << (56 - 8*i)
	}
	return word
}

// shortKey packs a key into a word whose top byte is not zero.
func shortKey(key []byte) uint64 { return uint64(len(key)+1)<<56 | leadingWord(key)>>8 }

func hashKey(key []byte) uint64 {
	if len(key) > shortKeyLength {
		return maphash.Bytes(keySeed, key)
	}
	high, low := bits.Mul64(shortKey(key)^shortKeySeed, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xd6e8feb86659fd93)
	return high ^ low
}

// keyTable numbers byte strings from 0, in the order in which they are added. It holds
// no pointer for each key, so the garbage collector has nothing to do in it.
type keyTable struct {
	// cells is open-addressed: the low half of a key's hash above its number plus one.
	cells []uint64
	// keys has a shortKey, or an arenaRef into long.
	keys paged[uint64]
	long arena
}

func (t *keyTable) len() int { return t.keys.length }

// size is about how many bytes the keys that are there take.
func (t *keyTable) size() int { return t.long.size + 24*t.len() }

func (t *keyTable) reset() {
	if len(t.cells) > 16*(t.len()+4) {
		t.cells = nil // clearing it would cost more than it was worth
	}
	clear(t.cells)
	t.keys.length = 0
	t.long.reset()
}

func (t *keyTable) holds(number int, key []byte) bool {
	stored := *t.keys.at(number)
	if len(key) <= shortKeyLength {
		return stored == shortKey(key)
	}
	return stored>>56 == 0 && bytes.Equal(t.long.get(arenaRef(stored)), key)
}

// find returns a key's number, or -1.
func (t *keyTable) find(key []byte, hash uint64) int {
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

// add returns a key's number, and whether the key is new.
func (t *keyTable) add(key []byte, hash uint64) (number int, added bool) {
	if number = t.find(key, hash); number >= 0 {
		return number, false
	}
	return t.insert(key, hash), true
}

// insert adds a key that is not there.
func (t *keyTable) insert(key []byte, hash uint64) int {
	if 8*t.len() >= 5*len(t.cells) {
		old := t.cells
		t.cells = make([]uint64, max(16, 2*len(old)))
		for _, cell := range old {
			if cell != 0 {
				t.place(cell)
			}
		}
	}
	if len(key) <= shortKeyLength {
		t.keys.add(shortKey(key))
	} else {
		t.keys.add(uint64(t.long.add(key)))
	}
	t.place(hash<<32 | uint64(t.len()))
	return t.len() - 1
}

func (t *keyTable) place(cell uint64) {
	mask := uint32(len(t.cells) - 1)
	i := uint32(cell>>32) & mask
	for t.cells[i] != 0 {
		i = (i + 1) & mask
	}
	t.cells[i] = cell
}

// warm reads what finding some keys will read, and appends the numbers that they likely have.
// The reads of one loop do not wait for one another, so their cache misses overlap. The
// sum of what was read keeps the compiler from dropping them.
func (t *keyTable) warm(hashes []uint64, numbers []int32) (_ []int32, sum uint64) {
	mask := uint32(len(t.cells) - 1)
	for _, hash := range hashes {
		sum += t.cells[uint32(hash)&mask]
	}
	for _, hash := range hashes {
		for i := uint32(hash) & mask; t.cells[i] != 0; i = (i + 1) & mask {
			if cell := t.cells[i]; uint32(cell>>32) == uint32(hash) {
				numbers = append(numbers, int32(cell)-1)
				break
			}
		}
	}
	for _, number := range numbers {
		sum += *t.keys.at(int(number))
	}
	for i := 0; t.long.size > 0 && i < len(numbers); i++ {
		if stored := *t.keys.at(int(numbers[i])); stored>>56 == 0 {
			sum += uint64(t.long.pages[stored>>32][uint32(stored)])
		}
	}
	return numbers, sum
}

// rowIndex maps keys to the numbers of their rows, which are added in ascending order.
type rowIndex struct {
	keys keyTable
	rows int
	// chains is by key, and links is by row; -1 ends a chain. Both stay empty
	// while every row has a key of its own, and so the number of that key.
	chains paged[rowChain]
	links  paged[int32]
}

type rowChain struct{ first, last int32 }

func (x *rowIndex) size() int { return x.keys.size() + 8*x.chains.length + 4*x.links.length }

func (x *rowIndex) reset() {
	x.keys.reset()
	x.rows, x.chains.length, x.links.length = 0, 0, 0
}

// add gives the next row the key that the encoder holds. A key with a NULL is never found.
func (x *rowIndex) add(key *keyEncoder) {
	row, number, added := int32(x.rows), 0, false
	if x.rows++; !key.hasNull {
		number, added = x.keys.add(key.key, key.hash)
	}
	if added && x.links.length == 0 {
		return
	}
	for earlier := int32(x.links.length); earlier < row; earlier++ {
		x.chains.add(rowChain{earlier, earlier})
		x.links.add(-1)
	}
	if x.links.add(-1); added {
		x.chains.add(rowChain{row, row})
	} else if !key.hasNull {
		chain := x.chains.at(number)
		*x.links.at(int(chain.last)), chain.last = row, row
	}
}

// find returns the first row that has the encoder's key, or -1.
func (x *rowIndex) find(key *keyEncoder) int32 {
	if key.hasNull {
		return -1
	}
	return x.first(int32(x.keys.find(key.key, key.hash)))
}

func (x *rowIndex) first(number int32) int32 {
	if number < 0 || x.links.length == 0 {
		return number
	}
	return x.chains.at(int(number)).first
}

// next returns the row after row that has the same key, or -1.
func (x *rowIndex) next(row int32) int32 {
	if x.links.length == 0 {
		return -1
	}
	return *x.links.at(int(row))
}
