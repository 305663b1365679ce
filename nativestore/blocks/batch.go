package blocks

import (
	"xpg/internal/crashpoint"
	"xpg/nativestore/disk"
)

// batchBytes is how much is framed in memory before it goes to the disk.
const batchBytes = 4 << 20

// heldBytes is how much a batch that bypasses the cache keeps of its blocks' contents,
// which may be far larger than their frames.
const heldBytes = 8 << 20

// Batch writes blocks, and then perhaps a root. After an error, the Refs that
// it was given must not be used in another.
type Batch struct {
	db      *DB
	Purpose disk.Purpose

	bypassCache bool
	refs        []*Ref
	held        int
	changes     disk.Changes
	scratch     []byte
	err         error
}

// NewBatch starts a batch whose blocks stay in the cache.
func (db *DB) NewBatch() *Batch { return &Batch{db: db} }

// Add gives a block its id and queues it, unless it has an id. Blocks that it
// points at must be added first.
func (b *Batch) Add(ref *Ref) {
	if ref.ID() != 0 || b.err != nil {
		return
	}
	id := b.db.NewID()
	content := ref.content.Load().content
	b.scratch = content.Encode(b.scratch[:0])
	if b.bypassCache {
		b.held += content.MemorySize()
	}
	ref.id.Store(uint64(id))
	b.refs = append(b.refs, ref)
	b.addFrame(id, frameContent(id, content, b.scratch))
}

func (b *Batch) addFrame(id ID, framed []byte) {
	b.changes.Put(uint64(id), framed)
	if b.changes.Bytes() >= batchBytes || b.held >= heldBytes {
		b.flush()
	}
}

// Commit makes the blocks durable, and then the root that counts them.
func (b *Batch) Commit(root []byte) error {
	crashpoint.Reach("before-root")
	b.changes.SetRoot(b.db.frameRoot(root))
	b.flush()
	crashpoint.Reach("after-root")
	return b.err
}

// Flush makes the blocks durable. Those that it fails to write lose their ids, so that
// another batch can write them.
func (b *Batch) Flush() error {
	b.flush()
	for _, unwritten := range b.refs {
		unwritten.id.Store(0)
	}
	return b.err
}

func (b *Batch) flush() {
	if b.err == nil {
		b.err = b.db.disk.Write(&b.changes, b.Purpose)
	}
	if b.err != nil {
		return
	}
	b.db.blocksWritten.Add(int64(len(b.refs)))
	b.db.bytesWritten.Add(b.changes.Bytes())
	for _, ref := range b.refs {
		if b.bypassCache {
			ref.content.Store(nil)
		} else {
			b.db.cache.admit(ref, ref.content.Load().content)
		}
	}
	b.refs, b.held, b.changes = nil, 0, disk.Changes{}
}
