package blocks

import (
	"xpg/internal/crashpoint"
	"xpg/nativestore/disk"
)

// batchBytes is how much is framed in memory before it goes to the disk.
const batchBytes = 4 << 20

// Batch writes blocks, and then perhaps a root. After an error, the Refs that
// it was given must not be used in another.
type Batch struct {
	db      *DB
	Purpose disk.Purpose

	bypassCache bool
	refs        []*Ref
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
	b.scratch = ref.content.Load().content.Encode(b.scratch[:0])
	ref.id.Store(uint64(id))
	b.refs = append(b.refs, ref)
	b.addFrame(id, frame(id, b.scratch))
}

func (b *Batch) addFrame(id ID, framed []byte) {
	b.changes.Put(uint64(id), framed)
	if b.changes.Bytes() >= batchBytes {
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
			b.db.cache.admit(ref, ref.content.Load().content.MemorySize())
		}
	}
	b.refs, b.changes = nil, disk.Changes{}
}
