package keytable

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"unsafe"
)

// Key is a byte string as a Table takes it. One with a NULL matches nothing.
type Key struct {
	// words has a short key's bytes, least first, and its length plus one in the last. It is zero for a long one.
	words [2]uint64
	long  string
	// Hash differs from one process to the next.
	Hash    uint64
	HasNull bool
}

// shortBytes is the longest key that fits in two words.
const shortBytes = 15

var longSeed, lowSeed, highSeed = maphash.MakeSeed(), rand.Uint64(), rand.Uint64()

// KeyOf returns the key of some bytes, which must not change while it is in use.
func KeyOf(data []byte) (key Key) {
	text := unsafe.String(unsafe.SliceData(data), len(data))
	if len(text) > shortBytes {
		return Key{long: text, Hash: maphash.String(longSeed, text)}
	}
	low, high := wordsOf(text)
	key.setShort(low, high, len(text))
	return key
}

func (k *Key) setShort(low, high uint64, length int) {
	high |= uint64(length+1) << 56
	k.words, k.long = [2]uint64{low, high}, ""
	upper, lower := bits.Mul64(low^lowSeed, high^highSeed)
	upper, lower = bits.Mul64(upper^lower, 0x9e3779b97f4a7c15)
	k.Hash = upper ^ lower
}

// wordsOf reads at most 16 bytes, with loads that overlap in place of a loop.
func wordsOf(text string) (low, high uint64) {
	data, length := unsafe.Slice(unsafe.StringData(text), len(text)), uint(len(text))
	switch {
	case length >= 8:
		return binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[length-8:]) >> (8 * (16 - length))
	case length >= 4:
		return uint64(binary.LittleEndian.Uint32(data)) | uint64(binary.LittleEndian.Uint32(data[length-4:]))<<(8*(length-4)), 0
	case length > 0:
		return uint64(data[0]) | uint64(data[length/2])<<(8*(length/2)) | uint64(data[length-1])<<(8*(length-1)), 0
	}
	return 0, 0
}

// Draft puts a key together in registers, for as long as it is short.
type Draft struct {
	low, high uint64
	length    uint32
	// HasNull goes into the key.
	HasNull bool
}

// AddCounted appends a byte that counts those of a word, and then them, least first. The word's other bytes must be zero.
func (d *Draft) AddCounted(word uint64, count int) {
	d.add(uint64(count)|word<<8, word>>56, 1+uint32(count))
}

// AddByte appends one byte.
func (d *Draft) AddByte(b byte) { d.add(uint64(b), 0, 1) }

// AddText appends a byte that is a text's length, and then the text.
func (d *Draft) AddText(text string) {
	if len(text) >= shortBytes {
		d.GiveUp()
		return
	}
	low, high := wordsOf(text)
	d.add(uint64(len(text))|low<<8, low>>56|high<<8, 1+uint32(len(text)))
}

// GiveUp notes a part that the draft cannot take.
func (d *Draft) GiveUp() { d.length = shortBytes + 1 }

func (d *Draft) add(low, high uint64, length uint32) {
	// A shift by 64 or more, or by what has wrapped round, gives zero.
	shift := 8 * d.length
	d.low, d.high = d.low|low<<shift, d.high|high<<shift|low>>(64-shift)|low<<(shift-64)
	d.length += length
}

// Finish sets key to what KeyOf gives for the draft's bytes. It reports false if they are too many.
func (d *Draft) Finish(key *Key) bool {
	key.setShort(d.low, d.high, int(d.length))
	key.HasNull = d.HasNull
	return d.length <= shortBytes
}
