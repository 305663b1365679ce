package btree

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/codec"
)

// Entry is a key with a value. In a directory it also points at a block.
type Entry struct {
	Key, Value string
	Block      *blocks.Ref
	head       uint64
}

func (e Entry) size() int { return len(e.Key) + len(e.Value) + 8 }

// entryOverhead is the memory of an entry apart from its stored bytes.
const entryOverhead = 72

// MemorySize estimates what the entry takes in a tree that is in memory.
func (e Entry) MemorySize() int { return e.size() + entryOverhead }

// node is a leaf, or an inner node whose entries point at its children. There a
// key is a lower bound of its child, except that the first key is not consulted.
type node struct {
	blocks.Header
	entries []Entry
	bytes   int
	// owner may change the node in place.
	owner *generation
}

// generation marks the nodes that no Tree value can reach yet.
type generation struct{ _ byte }

// Encode writes a node, with all numbers as uvarints:
//
//	| entries | then for each: key length | key | value length | value | block id or 0 |
func (n *node) Encode(dst []byte) []byte {
	dst = codec.AppendUint(dst, len(n.entries))
	for _, entry := range n.entries {
		dst = codec.AppendString(codec.AppendString(dst, entry.Key), entry.Value)
		dst = codec.AppendUint(dst, idOf(entry.Block))
	}
	return dst
}

func (n *node) MemorySize() int { return n.bytes + entryOverhead*len(n.entries) }

// LeadsOn implements blocks.Directory.
func (n *node) LeadsOn() bool { return len(n.entries) > 0 && n.entries[0].Block != nil }

func decodeNode(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	n := &node{entries: make([]Entry, in.Count())}
	for i := range n.entries {
		n.entries[i] = Entry{Key: in.String(), Value: in.String(), Block: refTo(in.Uint())}
		n.entries[i].head = headOf(n.entries[i].Key)
		n.bytes += n.entries[i].size()
	}
	return n, in.Err()
}

func idOf(ref *blocks.Ref) blocks.ID {
	if ref == nil {
		return 0
	}
	return ref.ID()
}

func refTo(id uint64) *blocks.Ref {
	if id == 0 {
		return nil
	}
	return blocks.RefTo(blocks.ID(id))
}

func (n *node) clone(owner *generation) *node {
	entries := append(slices.Grow([]Entry(nil), len(n.entries)+1), n.entries...)
	return &node{entries: entries, bytes: n.bytes, owner: owner}
}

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
