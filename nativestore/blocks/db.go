package blocks

import (
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// Faults that callers tell apart.
var (
	ErrCorrupt  = errors.New("stored data is damaged")
	ErrDiskFull = errors.New("the disk is nearly full")
	ErrLocked   = errors.New("the data folder is in use by another process")
	ErrFormat   = errors.New("unknown storage format")
)

// ID names a block. No id is used twice, and 0 names none.
type ID uint64

// Options tune a DB.
type Options struct {
	// Format is the version that the folder must have, or is given when new.
	Format int
	// CacheBytes bounds the decoded blocks kept in memory.
	CacheBytes int64
	// ReserveBytes is the free space below which writes are refused; 0 suits it to the disk.
	ReserveBytes int64
	NoSync       bool
	// Log hears of failed writes.
	Log *slog.Logger
	// Seam is for tests.
	Seam Seam
}

// DB is an open data folder.
type DB struct {
	dir       string
	options   Options
	lock      *os.File
	failure   *failureLatch
	badgerLog *badgerLog
	merger    merger
	witness   *witness
	cache     cache

	lastID        atomic.Uint64
	blocksWritten atomic.Int64
	bytesWritten  atomic.Int64

	// kv is replaced when Badger is reopened, which holds merger.turn, writing and reopening,
	// in that order. Whoever uses kv holds one of them.
	kv        *badger.DB
	reopening sync.RWMutex

	// writing orders Badger's versions.
	writing sync.Mutex
	version uint64
	// root is the root's frame. Every version has a copy, so that Root can tell if
	// damage hides the newest.
	root []byte
	// collections counts the times that the value log may have moved blocks.
	collections atomic.Uint64

	stagersMu sync.Mutex
	stagers   map[*Stager]ID
}

// Badger's keys. Blocks sort by id.
//
//	| 'b' | id (8, big-endian) |                         a block's first chunk
//	| 'b' | id (8, big-endian) | chunk (4, big-endian) | its further chunks
//	| 'r' |                                              the root
//	| 'z' |                                              never there; deleting it is a write that changes nothing
const (
	blockPrefix = 'b'
	rootKey     = "r"
	unusedKey   = "z"
	chunkBytes  = 8 << 20
)

func blockKey(id ID, chunk int) []byte {
	key := binary.BigEndian.AppendUint64(append(make([]byte, 0, 13), blockPrefix), uint64(id))
	if chunk > 0 {
		key = binary.BigEndian.AppendUint32(key, uint32(chunk))
	}
	return key
}

func isBlockKey(key []byte) bool { return (len(key) == 9 || len(key) == 13) && key[0] == blockPrefix }

func keyID(key []byte) ID { return ID(binary.BigEndian.Uint64(key[1:])) }

// NewID returns an id that is higher than all before it.
func (db *DB) NewID() ID { return ID(db.lastID.Add(1)) }

// raiseLastID notes an id that is in use. It is for a DB that nothing else uses yet.
func (db *DB) raiseLastID(id ID) { db.lastID.Store(max(db.lastID.Load(), uint64(id))) }

// Failure returns ErrWritesStopped, with its cause, once a write has failed.
func (db *DB) Failure() error { return db.failure.err() }

// Written counts the blocks and the bytes written since Open.
func (db *DB) Written() (blocks, bytes int64) {
	return db.blocksWritten.Load(), db.bytesWritten.Load()
}

func (db *DB) reader() *badger.Txn { return db.kv.NewTransactionAt(math.MaxUint64, false) }

// Root returns the value that the last Batch.Commit gave, or nil in a new folder.
// Call it once, before any write.
func (db *DB) Root() (_ []byte, err error) {
	defer recoverDamage(&err)
	txn := db.reader()
	defer txn.Discard()
	item, err := txn.Get([]byte(rootKey))
	if errors.Is(err, badger.ErrKeyNotFound) {
		// The first write of all is a root, and a damaged table reads as "not found".
		if db.version > 0 {
			return nil, fmt.Errorf("%w: the root is missing", ErrCorrupt)
		}
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if item.Version() != db.version {
		return nil, fmt.Errorf("%w: the newest root is missing", ErrCorrupt)
	}
	if db.root, err = item.ValueCopy(nil); err != nil {
		return nil, err
	}
	root, err := unframe(0, db.root)
	if err != nil {
		return nil, err
	}
	lastID, width := binary.Uvarint(root)
	if width <= 0 {
		return nil, fmt.Errorf("%w: the root is malformed", ErrCorrupt)
	}
	db.raiseLastID(ID(lastID))
	return root[width:], nil
}

// Read returns a block's bytes, which are the caller's to keep.
func (db *DB) Read(id ID) (plain []byte, err error) {
	err = db.readFrame(id, func(framed []byte) (err error) {
		plain, err = unframe(id, framed)
		return err
	})
	return plain, err
}

// readFrame lends a block's frame to use, which must verify it first. Badger may
// move a value between finding and reading it, and then gives an empty one.
func (db *DB) readFrame(id ID, use func(framed []byte) error) error {
	err := db.tryFrame(id, use)
	for settled := false; err != nil && !settled; {
		before := db.collections.Load()
		err = db.tryFrame(id, use)
		settled = db.collections.Load() == before
	}
	if failure := db.failure.err(); err != nil && failure != nil {
		// Some failures leave Badger unable to read, although its files are sound.
		return fmt.Errorf("block %d cannot be read (%v): %w", id, err, failure)
	}
	return err
}

func (db *DB) tryFrame(id ID, use func(framed []byte) error) (err error) {
	defer recoverDamage(&err)
	db.reopening.RLock()
	defer db.reopening.RUnlock()
	txn := db.reader()
	defer txn.Discard()
	var joined []byte
	for chunk, more := 0, true; more; chunk++ {
		item, err := txn.Get(blockKey(id, chunk))
		if errors.Is(err, badger.ErrKeyNotFound) {
			return fmt.Errorf("%w: block %d is missing", ErrCorrupt, id)
		}
		if err != nil {
			return fmt.Errorf("%w: block %d: %v", ErrCorrupt, id, err)
		}
		err = item.Value(func(value []byte) error {
			if more = len(value) == chunkBytes; more || chunk > 0 {
				joined = append(joined, value...)
				value = joined
			}
			if more {
				return nil
			}
			return use(value)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// entryOverhead is about what Badger stores beside a value.
const entryOverhead = 32

// entry is a write to Badger; a nil value deletes.
type entry struct{ key, value []byte }

// write stores entries in order, synced, in as few transactions as Badger allows.
func (db *DB) write(entries []entry) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	return db.writeLocked(entries)
}

func (db *DB) writeLocked(entries []entry) error {
	if err := db.failure.err(); err != nil {
		return err
	}
	for len(entries) > 0 {
		// Recovery counts on the versions having no gap.
		version := db.version + 1
		txn := db.kv.NewTransactionAt(version, true)
		taken, root := 0, db.root
		if root != nil {
			_ = txn.Set([]byte(rootKey), root) // an empty transaction has room
		}
		for _, e := range entries {
			var err error
			if e.value == nil {
				err = txn.Delete(e.key)
			} else {
				err = txn.Set(e.key, e.value)
			}
			if errors.Is(err, badger.ErrTxnTooBig) && taken > 0 {
				break
			}
			if err != nil {
				txn.Discard()
				return fmt.Errorf("write blocks: %w", err)
			}
			taken++
			db.merger.noteWritten(entryOverhead + len(e.value))
			if string(e.key) == rootKey {
				root = e.value
			}
		}
		if err := db.writeToLogs(func() error { return txn.CommitAt(version, nil) }); err != nil {
			return err
		}
		if err := db.witness.record(version); err != nil {
			return err
		}
		entries, db.version, db.root = entries[taken:], version, root
	}
	db.kv.SetDiscardTs(db.version)
	return nil
}
