package disk

import (
	"encoding/binary"
	"math"

	"github.com/dgraph-io/badger/v4"
)

// Badger's keys. Blocks sort by id.
//
//	| 'b' | id (8, big-endian) |                         a block's first chunk
//	| 'b' | id (8, big-endian) | chunk (4, big-endian) | its further chunks
//	| 'i' |                                              the highest id that is reserved (8, big-endian)
//	| 'r' |                                              the root
//	| 'z' |                                              never there; deleting it is a write that changes nothing
const (
	blockPrefix    = 'b'
	reservationKey = "i"
	rootKey        = "r"
	unusedKey      = "z"
	chunkBytes     = 8 << 20
)

func blockKey(id uint64, chunk int) []byte {
	key := binary.BigEndian.AppendUint64(append(make([]byte, 0, 13), blockPrefix), id)
	if chunk > 0 {
		key = binary.BigEndian.AppendUint32(key, uint32(chunk))
	}
	return key
}

func isBlockKey(key []byte) bool { return (len(key) == 9 || len(key) == 13) && key[0] == blockPrefix }

func keyID(key []byte) uint64 { return binary.BigEndian.Uint64(key[1:]) }

// entry is a write to Badger; a nil value deletes.
type entry struct{ key, value []byte }

// Changes is what one Write stores. The zero value has none.
type Changes struct {
	entries []entry
	bytes   int64
	lastID  uint64
}

// Put stores a block's value, which must not change until it is written.
func (c *Changes) Put(id uint64, value []byte) {
	c.lastID = max(c.lastID, id)
	// The last chunk is the first that is not full, so it may be empty.
	for chunk := 0; chunk*chunkBytes <= len(value); chunk++ {
		c.add(entry{blockKey(id, chunk), value[chunk*chunkBytes : min((chunk+1)*chunkBytes, len(value))]})
	}
}

// SetRoot replaces the root, once the blocks that were put before it are durable.
func (c *Changes) SetRoot(root []byte) { c.entries = append(c.entries, entry{[]byte(rootKey), root}) }

// Bytes is the size of the blocks.
func (c *Changes) Bytes() int64 { return c.bytes }

func (c *Changes) add(e entry) {
	c.entries = append(c.entries, e)
	c.bytes += int64(len(e.value))
}

func readLatest(kv *badger.DB) *badger.Txn { return kv.NewTransactionAt(math.MaxUint64, false) }
