package blocks

import (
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
	// evictedAt, which the cache's lock guards, is by its clock.
	evictedAt uint32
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
