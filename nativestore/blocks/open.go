package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

const memtableBytes = 8 << 20

// Open opens a data folder, making it if need be. If the folder lacks commits that it has
// acknowledged, Open returns ErrBehind and changes nothing.
func Open(dir string, opts Options) (*DB, error) {
	lock, err := claimFolder(dir, opts.Format)
	if err != nil {
		return nil, err
	}
	opts.Log = cmp.Or(opts.Log, slog.Default())
	db := &DB{dir: dir, options: opts, lock: lock, failure: newFailureLatch(opts.Log), stagers: map[*Stager]ID{}}
	db.badgerLog = &badgerLog{failure: db.failure}
	db.cache.limit = opts.CacheBytes
	if opts.ReserveBytes == 0 {
		db.options.ReserveBytes, err = defaultReserve(dir)
	}
	if err == nil {
		err = db.recoverAndOpen()
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return db, nil
}

func (db *DB) recoverAndOpen() error {
	if err := db.checkSpaceToCopy(slackBytes, memtableExtension); err != nil {
		return err
	}
	expected, err := db.prepareFolder()
	if err != nil {
		return err
	}
	if err := db.openBadger(); err != nil {
		return err
	}
	db.version = db.kv.MaxVersion()
	err = db.findLastID()
	if db.version < expected {
		err = fmt.Errorf("%w: only %d of %d writes were recovered", ErrBehind, db.version, expected)
	}
	if err == nil {
		err = db.openWitness()
	}
	if err != nil {
		return errors.Join(err, db.failure.guard(db.kv.Close))
	}
	db.startMerger()
	return nil
}

func (db *DB) openBadger() error {
	// On a small disk too, the reserve must be room enough to rewrite a log file.
	logSize := max(min(logBytes, db.options.ReserveBytes/2), 1<<20)
	db.badgerLog.isOpen.Store(false)
	// Managed mode, because in the other a reader waits for commits in flight.
	kv, err := badger.OpenManaged(badger.DefaultOptions(db.badgerFolder()).
		WithLogger(db.badgerLog).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithSyncWrites(!db.options.NoSync).
		WithCompression(options.None).WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithValueThreshold(smallestLogged).WithValueLogFileSize(logSize).WithValueLogMaxEntries(logEntries).
		WithMemTableSize(memtableBytes).WithBaseTableSize(memtableBytes).
		// Badger merges only when we ask, and then any flushed tables straight into the last level.
		WithNumCompactors(0).WithNumLevelZeroTables(0).WithNumLevelZeroTablesStall(math.MaxInt32).WithBaseLevelSize(1 << 50))
	if err != nil {
		return fmt.Errorf("%w, or %s cannot be read: %w", ErrCorrupt, db.badgerFolder(), err)
	}
	db.badgerLog.isOpen.Store(true)
	db.kv = kv
	kv.SetDiscardTs(kv.MaxVersion())
	return nil
}

// reopen has Badger flush its memtable and begin a new file of the value log. It has no
// call for either, and it gives back no space that the memtable or the last file knows of.
func (db *DB) reopen() error {
	db.merger.turn.Lock()
	defer db.merger.turn.Unlock()
	db.writing.Lock()
	defer db.writing.Unlock()
	db.reopening.Lock()
	defer db.reopening.Unlock()
	if err := db.failure.guard(db.kv.Close); err != nil {
		return err
	}
	err := db.sealLog()
	if err == nil {
		err = db.openBadger()
	}
	if err != nil {
		db.failure.trip(err)
	}
	return db.failure.err()
}

// findLastID looks past the root, since a crash may have left blocks that none counts.
func (db *DB) findLastID() (err error) {
	defer recoverDamage(&err)
	txn := db.reader()
	defer txn.Discard()
	keys := txn.NewIterator(badger.IteratorOptions{Reverse: true, Prefix: []byte{blockPrefix}})
	defer keys.Close()
	keys.Seek(blockKey(math.MaxUint64, 0))
	if keys.Valid() {
		db.raiseLastID(keyID(keys.Item().Key()))
	}
	return nil
}

// Close releases the folder. Closing Badger writes, so on a full disk or after a failed
// write it is left open, for the process to end.
func (db *DB) Close() error {
	db.stopMerger()
	err := db.checkSpaceToCopy(slackBytes, memtableExtension)
	if !errors.Is(err, ErrDiskFull) {
		err = db.failure.guard(db.kv.Close)
	}
	if err != nil {
		err = fmt.Errorf("no commit is lost, but %s is left as after a crash: %w", db.dir, err)
	} else {
		err = errors.Join(db.sealLog(), sealManifest(db.badgerFolder()))
	}
	return errors.Join(err, db.witness.close(), db.lock.Close())
}
