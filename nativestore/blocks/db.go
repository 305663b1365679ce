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
	// ReserveBytes is the free space below which writes are refused; 0 suits it to the disk.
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
//	| 'z' | number |                                     see endLog
const (
	blockPrefix = 'b'
	rootKey     = "r"
	fillerKey   = "z"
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
	if opts.ReserveBytes == 0 {
		db.options.ReserveBytes, err = defaultReserve(dir)
	}
	if err == nil {
		err = db.openBadger()
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return db, nil
}

func (db *DB) openBadger() error {
	if err := db.checkSpace(slackBytes); err != nil {
		return err
	}
	dir := filepath.Join(db.dir, BadgerFolder)
	for _, prepare := range []func(string) error{unsealManifest, tryTables, removeEmptyLogs} {
		if err := prepare(dir); err != nil {
			return err
		}
	}
	// On a small disk too, the reserve must be room enough to rewrite a log file.
	logSize := max(min(logBytes, db.options.ReserveBytes/2), 1<<20)
	// Managed mode, because in the other a reader waits for commits in flight.
	kv, err := badger.OpenManaged(badger.DefaultOptions(dir).
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithSyncWrites(!db.options.NoSync).
		WithCompression(options.None).WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithValueThreshold(smallestLogged).WithValueLogFileSize(logSize).WithValueLogMaxEntries(logEntries).
		WithMemTableSize(8 << 20).WithNumCompactors(2))
	if err != nil {
		return fmt.Errorf("%s is damaged or cannot be read: %w", dir, err)
	}
	db.kv, db.version = kv, kv.MaxVersion()
	if err := db.findLastID(); err != nil {
		return errors.Join(err, kv.Close())
	}
	return nil
}

// findLastID looks past the root, since a crash may have left blocks that none counts.
func (db *DB) findLastID() (err error) {
	defer recoverDamage(&err)
	txn := db.reader()
	defer txn.Discard()
	keys := txn.NewIterator(badger.IteratorOptions{Reverse: true, Prefix: []byte{blockPrefix}})
	defer keys.Close()
	if keys.Seek(blockKey(math.MaxUint64, 0)); keys.Valid() {
		db.lastID.Store(uint64(keyID(keys.Item().Key())))
	}
	return nil
}

// Close releases the folder. On a full disk it leaves Badger open, for the process to end.
func (db *DB) Close() error {
	if err := db.checkSpaceToCopy(slackBytes, memtableExtension); errors.Is(err, ErrDiskFull) {
		return errors.Join(fmt.Errorf("no commit is lost, but %s is left as after a crash: %w", db.dir, err), db.lock.Close())
	}
	err := db.kv.Close()
	if err == nil {
		err = errors.Join(db.sealLog(), sealManifest(filepath.Join(db.dir, BadgerFolder)))
	}
	return errors.Join(err, db.lock.Close())
}

// NewID returns an id that is higher than all before it.
func (db *DB) NewID() ID { return ID(db.lastID.Add(1)) }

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

// readFrame lends a block's frame to use, which must verify it first. Badger may
// move a value between finding and reading it, and then gives an empty one.
func (db *DB) readFrame(id ID, use func(framed []byte) error) error {
	err := db.tryFrame(id, use)
	for settled := false; err != nil && !settled; {
		before := db.collections.Load()
		err = db.tryFrame(id, use)
		settled = db.collections.Load() == before
	}
	return err
}

func (db *DB) tryFrame(id ID, use func(framed []byte) error) (err error) {
	defer recoverDamage(&err)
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
			if taken++; string(e.key) == rootKey {
				root = e.value
			}
		}
		if err := txn.CommitAt(db.version, nil); err != nil {
			return fmt.Errorf("write blocks: %w", err)
		}
		entries, db.root = entries[taken:], root
	}
	db.kv.SetDiscardTs(db.version)
	return nil
}
