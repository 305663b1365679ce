package blocks

import (
	"fmt"
	"sync"
	"sync/atomic"
)

// Content is a decoded block.
type Content interface {
	// Encode appends the bytes to store.
	Encode(dst []byte) []byte
	// MemorySize estimates what the cache pays to keep it.
	MemorySize() int
	header() *Header
}

// Header is embedded in each Content. A Ref points at it, and so reaches the
// content without a wait for other memory.
type Header struct{ content Content }

func (h *Header) header() *Header { return h }

func headerOf(content Content) *Header {
	h := content.header()
	h.content = content
	return h
}

// Decoder reads what Encode wrote, and may keep the bytes.
type Decoder func(plain []byte) (Content, error)

// Ref points at a block that is in memory, on disk, or both. The cache lives in
// the Refs themselves, so that a hit costs one atomic load and takes no lock.
type Ref struct {
	id      atomic.Uint64
	content atomic.Pointer[Header]
	used    atomic.Bool
}

// NewRef points at a block that is not written yet, and stays in memory until it is.
func NewRef(content Content) *Ref {
	ref := &Ref{}
	ref.content.Store(headerOf(content))
	return ref
}

// RefTo points at a written block.
func RefTo(id ID) *Ref {
	ref := &Ref{}
	ref.id.Store(uint64(id))
	return ref
}

// ID is 0 until the block is given to a Batch.
func (r *Ref) ID() ID { return ID(r.id.Load()) }

// Load returns the block's content. db may be nil if the block was never written.
func (r *Ref) Load(db *DB, decode Decoder) (Content, error) {
	if loaded := r.content.Load(); loaded != nil {
		if !r.used.Load() {
			r.used.Store(true)
		}
		return loaded.content, nil
	}
	plain, err := db.Read(r.ID())
	if err != nil {
		return nil, err
	}
	content, err := decode(plain)
	if err != nil {
		return nil, fmt.Errorf("%w: block %d: %v", ErrCorrupt, r.ID(), err)
	}
	if r.content.CompareAndSwap(nil, headerOf(content)) {
		db.cache.admit(r, content.MemorySize())
	}
	return content, nil
}

// cache evicts by the clock rule: a block goes unless it was used since the hand
// last passed it.
type cache struct {
	mu          sync.Mutex
	queue       []cached
	size, limit int64
}

type cached struct {
	ref  *Ref
	size int64
}

func (c *cache) admit(ref *Ref, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = append(c.queue, cached{ref, int64(size)})
	c.size += int64(size)
	for reprieves := len(c.queue); c.size > c.limit && len(c.queue) > 0; reprieves-- {
		oldest := c.queue[0]
		c.queue[0] = cached{}
		c.queue = c.queue[1:]
		if oldest.ref.used.Swap(false) && reprieves > 0 {
			c.queue = append(c.queue, oldest)
			continue
		}
		oldest.ref.content.Store(nil)
		c.size -= oldest.size
	}
}

// forget drops the blocks that will never be read again.
func (c *cache) forget(dead func(ID) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	kept := c.queue[:0]
	for _, block := range c.queue {
		if dead(block.ref.ID()) {
			block.ref.content.Store(nil)
			c.size -= block.size
		} else {
			kept = append(kept, block)
		}
	}
	clear(c.queue[len(kept):])
	c.queue = kept
}
