package index

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"sort"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// Run is one sorted, immutable part of a value index.
type Run struct {
	entries int
	// directory has each block under the key of its first entry.
	directory btree.Tree
}

type valueBlock struct {
	blocks.Header
	entries []valueEntry
}

func (b *valueBlock) MemorySize() int { return 100 + 32*cap(b.entries) }

// Encode writes each entry's key, without its code, against the one before:
//
//	| entries | shift | each: bytes shared | bytes that follow | those bytes |
//	| each: (code - previous code) / 2^shift, as a varint |
//
// The rest of a key is zeros.
func (b *valueBlock) Encode(dst []byte) []byte {
	var spread record.Code
	for _, entry := range b.entries {
		spread |= entry.code
	}
	shift := bits.TrailingZeros64(uint64(spread)) & 63
	dst = codec.AppendUint(codec.AppendUint(dst, len(b.entries)), shift)
	var previous, key [valueKeyBytes]byte
	for _, entry := range b.entries {
		binary.BigEndian.PutUint32(key[:], entry.list)
		binary.BigEndian.PutUint64(key[4:], entry.high)
		binary.BigEndian.PutUint64(key[12:], entry.low)
		shared, end := valueKeyBytes, valueKeyBytes
		if key != previous {
			for shared = 0; key[shared] == previous[shared]; {
				shared++
			}
			for end > shared && key[end-1] == 0 {
				end--
			}
		}
		dst, previous = append(append(dst, byte(shared), byte(end-shared)), key[shared:end]...), key
	}
	var code record.Code
	for _, entry := range b.entries {
		dst, code = binary.AppendVarint(dst, int64(entry.code-code)>>shift), entry.code
	}
	return dst
}

func decodeValueBlock(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	entries, shift := make([]valueEntry, in.Count()), in.Uint()&63
	var key [valueKeyBytes]byte
	for i := range entries {
		shared := in.Uint()
		if shared > valueKeyBytes {
			return nil, errors.New("a value key is too long")
		}
		clear(key[shared:])
		copy(key[shared:], in.String())
		entries[i] = valueEntry{list: binary.BigEndian.Uint32(key[:]), high: binary.BigEndian.Uint64(key[4:]), low: binary.BigEndian.Uint64(key[12:])}
	}
	var code record.Code
	for i := range entries {
		code += record.Code(in.Int() << shift)
		entries[i].code = code
	}
	return &valueBlock{entries: entries}, in.Err()
}

// runWriter makes a run from entries in order, and drops repeats.
type runWriter struct {
	stager    *blocks.Stager
	limit     int
	directory *btree.Editor
	block     []valueEntry
	last      valueEntry
	entries   int
}

func newRunWriter(db *blocks.DB, stager *blocks.Stager, blockEntries int) *runWriter {
	return &runWriter{stager: stager, limit: blockEntries, directory: btree.New(db).Edit()}
}

func (w *runWriter) add(entry valueEntry) {
	if entry == w.last {
		return
	}
	w.last = entry
	w.block = append(w.block, entry)
	if len(w.block) == w.limit {
		w.stager.Stage(w.seal())
		w.block = make([]valueEntry, 0, w.limit)
	}
}

func (w *runWriter) seal() *blocks.Ref {
	ref := blocks.NewRef(&valueBlock{entries: w.block})
	w.directory.Put(btree.Entry{Key: w.block[0].key(), Block: ref})
	w.entries += len(w.block)
	return ref
}

func (w *runWriter) finish() *Run {
	if len(w.block) > 0 {
		w.seal()
	}
	return &Run{entries: w.entries, directory: w.directory.Tree()}
}

// runCursor reads a run in order.
type runCursor struct {
	db        *blocks.DB
	directory btree.Cursor
	rest      []valueEntry
	err       error
}

// from returns a cursor on the first entry that is not below first.
func (r *Run) from(db *blocks.DB, first valueEntry) runCursor {
	c := runCursor{db: db}
	c.seek(r, first, first.key())
	return c
}

// seek is from for a cursor that is used again. key is that of first.
func (c *runCursor) seek(run *Run, first valueEntry, key string) {
	c.directory.Reset(run.directory)
	c.load(c.directory.SeekFloor(key) || c.directory.Seek(""))
	c.skip(sort.Search(len(c.rest), func(i int) bool { return !c.rest[i].less(&first) }))
}

// upTo returns the entries of the current block that are not above last.
func (c *runCursor) upTo(last valueEntry) []valueEntry {
	low, step := 0, 1
	for ; low+step <= len(c.rest) && !last.less(&c.rest[low+step-1]); step *= 2 {
		low += step
	}
	return c.rest[:low+sort.Search(min(step-1, len(c.rest)-low), func(i int) bool { return last.less(&c.rest[low+i]) })]
}

// skip passes some entries of the current block.
func (c *runCursor) skip(entries int) {
	c.rest = c.rest[entries:]
	if len(c.rest) == 0 && c.err == nil {
		c.load(c.directory.Next())
	}
}

func (c *runCursor) load(found bool) {
	c.rest, c.err = nil, c.directory.Err()
	if found {
		var content blocks.Content
		if content, c.err = c.directory.Entry().Block.Load(c.db, decodeValueBlock); c.err == nil {
			c.rest = content.(*valueBlock).entries
		}
	}
}

func (c *runCursor) valid() bool { return len(c.rest) > 0 }

func (c *runCursor) entry() valueEntry { return c.rest[0] }

func (c *runCursor) advance() { c.skip(1) }
