package blocks

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
)

// DB is the blocks of an open data folder.
type DB struct {
	disk  *disk.Disk
	cache cache

	lastID        atomic.Uint64
	blocksWritten atomic.Int64
	bytesWritten  atomic.Int64

	// shields has, for each Stager that has written, an id below all those that it has used.
	shieldsMu sync.Mutex
	shields   map[*shield]ID
}

// shield stands for a Stager.
type shield struct{ _ byte }

// New returns the blocks on a disk, with a cache of a size.
func New(on *disk.Disk, cacheBytes int64) (*DB, error) {
	db := &DB{disk: on, shields: map[*shield]ID{}}
	db.cache.limit = cacheBytes
	// The root's own count is not enough, since a crash may have left blocks that it does not know.
	last, err := on.LastID()
	db.lastID.Store(last)
	return db, err
}

// CacheBytes returns the size that the cache was given.
func (db *DB) CacheBytes() int64 { return db.cache.limit }

// NewID returns an id that is higher than all before it.
func (db *DB) NewID() ID { return ID(db.lastID.Add(1)) }

// raiseLastID notes an id that is in use. It is for a DB that nothing else uses yet.
func (db *DB) raiseLastID(id ID) { db.lastID.Store(max(db.lastID.Load(), uint64(id))) }

// Written counts the blocks and the bytes written since New.
func (db *DB) Written() (blocks, bytes int64) {
	return db.blocksWritten.Load(), db.bytesWritten.Load()
}

// Root returns the value that the last Batch.Commit gave, or nil in a new folder.
// Call it once, before any write.
func (db *DB) Root() ([]byte, error) {
	framed, err := db.disk.Root()
	if framed == nil || err != nil {
		return nil, err
	}
	return db.openRoot(framed)
}

// frameRoot gives a root the last id, so that none is used twice:
//
//	| last id (uvarint) | root |
func (db *DB) frameRoot(root []byte) []byte {
	return frame(0, append(binary.AppendUvarint(nil, db.lastID.Load()), root...))
}

func (db *DB) openRoot(framed []byte) ([]byte, error) {
	plain, err := unframe(0, framed)
	if err != nil {
		return nil, err
	}
	lastID, width := binary.Uvarint(plain)
	if width <= 0 {
		return nil, fault.Damage("the root is malformed")
	}
	db.raiseLastID(ID(lastID))
	return plain[width:], nil
}

// Read returns a block's bytes, which are the caller's to keep.
func (db *DB) Read(id ID) (plain []byte, err error) {
	err = db.disk.Read(uint64(id), func(framed []byte) (err error) {
		plain, err = unframe(id, framed)
		return err
	})
	return plain, err
}

// Verify returns fault.ErrCorrupt unless a block is there and passes its checksum.
func (db *DB) Verify(id ID) error {
	return db.disk.Read(uint64(id), func(framed []byte) error { return verify(id, framed) })
}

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
		return nil, fault.Damage("block %d: %v", r.ID(), err)
	}
	if r.content.CompareAndSwap(nil, headerOf(content)) {
		db.cache.admit(r, content)
	}
	return content, nil
}
