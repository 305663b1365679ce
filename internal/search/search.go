// Package search finds short texts in long ones. strings.Contains stops at each place where
// the first letter fits, which in prose is every few words. It imports nothing of xpg, and has no state.
package search

import (
	"encoding/binary"
	"math/bits"
	"strings"
	"unsafe"
)

const lowBits, highBits = 0x0101010101010101, 0x8080808080808080

// Contains is strings.Contains. It tests eight places at a time for the first and the last byte of sought.
func Contains(text, sought string) bool {
	const leastText, mostSought = 32, 32
	if len(text) < leastText || len(sought) < 2 || len(sought) > mostSought {
		return strings.Contains(text, sought)
	}
	data := unsafe.Slice(unsafe.StringData(text), len(text))
	firsts, lasts := data, data[len(sought)-1:]
	first, last := lowBits*uint64(sought[0]), lowBits*uint64(sought[len(sought)-1])
	for len(lasts) >= 16 && len(firsts) >= 16 {
		lower := zeroBytes(binary.LittleEndian.Uint64(firsts) ^ first | (binary.LittleEndian.Uint64(lasts) ^ last))
		upper := zeroBytes(binary.LittleEndian.Uint64(firsts[8:]) ^ first | (binary.LittleEndian.Uint64(lasts[8:]) ^ last))
		if (lower|upper)&highBits != 0 {
			rest := text[len(text)-len(firsts):]
			if beginsAtAny(rest, sought, lower&highBits) || beginsAtAny(rest[8:], sought, upper&highBits) {
				return true
			}
		}
		firsts, lasts = firsts[16:], lasts[16:]
	}
	return strings.Contains(text[len(text)-len(firsts):], sought)
}

// zeroBytes sets the high bit of each byte that is zero, and perhaps of some after one that is.
func zeroBytes(word uint64) uint64 { return (word - lowBits) &^ word }

func beginsAtAny(text, sought string, places uint64) bool {
	for ; places != 0; places &= places - 1 {
		if strings.HasPrefix(text[bits.TrailingZeros64(places)/8:], sought) {
			return true
		}
	}
	return false
}
