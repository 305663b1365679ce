package blocks

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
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
	// ReserveBytes is the free space below which writes are refused.
	ReserveBytes int64
	NoSync       bool
}

// DB is an open data folder.
type DB struct {
	dir     string
	options Options
	lock    *os.File
	kv      *badger.DB
	cache   cache

	lastID        atomic.Uint64
	blocksWritten atomic.Int64
	bytesWritten  atomic.Int64

	// writing orders Badger's versions, and keeps writers out while it compacts.
	writing sync.Mutex
	version uint64

	stagersMu sync.Mutex
	stagers   map[*Stager]ID
}

// Badger's keys. Blocks sort by id.
//
//	| 'b' | id (8, big-endian) |                         a block's first chunk
//	| 'b' | id (8, big-endian) | chunk (4, big-endian) | its further chunks
//	| 'r' |                                              the root
//	| 'z' |                                              see Compact
const (
	blockPrefix = 'b'
	rootKey     = "r"
	flushKey    = "z"
	chunkBytes  = 8 << 20
)

func blockKey(id ID, chunk int) []byte {
	key := binary.BigEndian.AppendUint64(append(make([]byte, 0, 13), blockPrefix), uint64(id))
	if chunk > 0 {
		key = binary.BigEndian.AppendUint32(key, uint32(chunk))
	}
	return key
}

func keyID(key []byte) ID { return ID(binary.BigEndian.Uint64(key[1:])) }

// Open opens a data folder, making it if need be.
func Open(dir string, opts Options) (*DB, error) {
	lock, err := claimFolder(dir, opts.Format)
	if err != nil {
		return nil, err
	}
	db := &DB{dir: dir, options: opts, lock: lock, stagers: map[*Stager]ID{}}
	db.cache.limit = opts.CacheBytes
	if err := db.openBadger(); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return db, nil
}

func (db *DB) openBadger() error {
	dir := filepath.Join(db.dir, BadgerFolder)
	if err := removeEmptyLogs(dir); err != nil {
		return err
	}
	// Managed mode, because in the other a reader waits for commits in flight.
	kv, err := badger.OpenManaged(badger.DefaultOptions(dir).
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithSyncWrites(!db.options.NoSync).
		WithCompression(options.None).WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithValueThreshold(1 << 10).WithValueLogFileSize(32 << 20).
		WithMemTableSize(8 << 20).WithNumCompactors(2))
	if err != nil {
		return fmt.Errorf("open %s: %w", dir, err)
	}
	db.kv, db.version = kv, kv.MaxVersion()

	// A crash may have left blocks that no root counts; their ids stay used.
	txn := db.reader()
	defer txn.Discard()
	keys := txn.NewIterator(badger.IteratorOptions{Reverse: true, Prefix: []byte{blockPrefix}})
	defer keys.Close()
	if keys.Seek(blockKey(math.MaxUint64, 0)); keys.Valid() {
		db.lastID.Store(uint64(keyID(keys.Item().Key())))
	}
	return nil
}

// Close releases the folder.
func (db *DB) Close() error { return errors.Join(db.kv.Close(), db.lock.Close()) }

// NewID returns an id that is higher than all before it.
func (db *DB) NewID() ID { return ID(db.lastID.Add(1)) }

// Written counts the blocks and the bytes written since Open.
func (db *DB) Written() (blocks, bytes int64) {
	return db.blocksWritten.Load(), db.bytesWritten.Load()
}

func (db *DB) reader() *badger.Txn { return db.kv.NewTransactionAt(math.MaxUint64, false) }

// Root returns the value that the last Batch.Commit gave, or nil in a new folder.
// Call it once, before any write.
func (db *DB) Root() ([]byte, error) {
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
	frame, err := item.ValueCopy(nil)
	if err != nil {
		return nil, err
	}
	root, err := unframe(0, frame)
	if err != nil {
		return nil, err
	}
	lastID, width := binary.Uvarint(root)
	db.lastID.Store(max(db.lastID.Load(), lastID))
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

// readFrame lends a block's frame to use.
func (db *DB) readFrame(id ID, use func(framed []byte) error) error {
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

// entry is a write to Badger; a nil value deletes.
type entry struct{ key, value []byte }

// write stores entries in order, synced, in as few transactions as Badger allows.
func (db *DB) write(entries []entry) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	return db.writeLocked(entries)
}

func (db *DB) writeLocked(entries []entry) error {
	for len(entries) > 0 {
		db.version++
		txn := db.kv.NewTransactionAt(db.version, true)
		taken := 0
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
		}
		if err := txn.CommitAt(db.version, nil); err != nil {
			return fmt.Errorf("write blocks: %w", err)
		}
		entries = entries[taken:]
	}
	db.kv.SetDiscardTs(db.version)
	return nil
}
