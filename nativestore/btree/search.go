package btree

import (
	"cmp"
	"encoding/binary"
	"strings"
)

// sought is a key with its head: its first 8 bytes as a big-endian number, padded with
// zeros. Entries keep their heads too, so most comparisons follow no pointer.
type sought struct {
	head uint64
	key  string
}

const headBytes = 8

func headOf(key string) uint64 {
	if len(key) >= headBytes {
		return binary.BigEndian.Uint64([]byte(key[:headBytes]))
	}
	var padded [headBytes]byte
	copy(padded[:], key)
	return binary.BigEndian.Uint64(padded[:])
}

func seeking(key string) sought { return sought{headOf(key), key} }

// Head returns the first 8 bytes of the key, as a big-endian number, of an entry that is in a tree.
func (e *Entry) Head() uint64 { return e.head }

// below reports whether e's key is less than s.
func (e *Entry) below(s sought) bool {
	return e.head < s.head || e.head == s.head && e.compareTails(s) < 0
}

// above reports whether e's key is greater than s.
func (e *Entry) above(s sought) bool {
	return e.head > s.head || e.head == s.head && e.compareTails(s) > 0
}

// compareTails orders two keys with one head.
func (e *Entry) compareTails(s sought) int {
	if len(e.Key) <= headBytes || len(s.key) <= headBytes {
		return cmp.Compare(len(e.Key), len(s.key))
	}
	return strings.Compare(e.Key[headBytes:], s.key[headBytes:])
}

// search returns the position of the first key that is not below s.
func (n *node) search(s sought) (position int, found bool) {
	return n.searchBetween(0, len(n.entries), s)
}

func (n *node) searchBetween(low, high int, s sought) (position int, found bool) {
	for low < high {
		if middle := (low + high) / 2; n.entries[middle].below(s) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(n.entries) && !n.entries[low].above(s)
}

// childFor returns the position of the child that would hold s.
func (n *node) childFor(s sought) int {
	position, found := n.searchBetween(1, len(n.entries), s)
	if found {
		return position
	}
	return position - 1
}

// search is that of the node, but first tries just past the last place, where a scan's next key is.
func (p *place) search(s sought) (position int, found bool) {
	const nearby = 4
	entries := p.node.entries
	if p.position > 0 && p.position < len(entries) && entries[p.position-1].below(s) {
		for i := p.position; i < min(p.position+nearby, len(entries)); i++ {
			if !entries[i].below(s) {
				return i, !entries[i].above(s)
			}
		}
	}
	return p.node.search(s)
}
