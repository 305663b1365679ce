package disk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"

	"xpg/nativestore/fault"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

const memtableBytes = 8 << 20

// Open opens a data folder, making it if need be. If the folder lacks commits that it has
// acknowledged, Open returns fault.ErrBehind and changes nothing.
func Open(dir string, opts Options) (*Disk, error) {
	lock, err := claimFolder(dir, opts.Format)
	if err != nil {
		return nil, err
	}
	opts.Log = cmp.Or(opts.Log, slog.Default())
	d := &Disk{dir: dir, options: opts, lock: lock, failure: newFailureLatch(opts.Log)}
	d.badgerLog = &badgerLog{failure: d.failure}
	d.witness = &witness{failure: d.failure, syncs: !opts.NoSync}
	d.space, err = newSpace(dir, opts.ReserveBytes)
	if err == nil {
		err = d.recoverAndOpen()
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return d, nil
}

func (d *Disk) recoverAndOpen() error {
	if err := d.space.checkToCopy(slackBytes, memtableExtension); err != nil {
		return err
	}
	expected, err := prepareFolder(d.dir, d.options.Log)
	if err != nil {
		return err
	}
	if err := d.openBadger(); err != nil {
		return err
	}
	d.version = d.kv.MaxVersion()
	if d.version < expected {
		err = fmt.Errorf("%w: only %d of %d writes were recovered", fault.ErrBehind, d.version, expected)
	} else {
		err = d.witness.open(d.dir, d.version)
	}
	if err != nil {
		return errors.Join(err, d.failure.guard(d.kv.Close))
	}
	d.startMerger()
	return nil
}

func (d *Disk) openBadger() error {
	// On a small disk too, the reserve must be room enough to rewrite a log file.
	logSize := max(min(logBytes, d.space.reserve/2), 1<<20)
	d.badgerLog.isOpen.Store(false)
	// Managed mode, because in the other a reader waits for commits in flight.
	kv, err := badger.OpenManaged(badger.DefaultOptions(d.badgerFolder()).
		WithLogger(d.badgerLog).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithSyncWrites(!d.options.NoSync).
		// The folderLock covers Badger's files, and is held while Badger is reopened.
		WithBypassLockGuard(true).
		WithCompression(options.None).WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithValueThreshold(smallestLogged).WithValueLogFileSize(logSize).WithValueLogMaxEntries(logEntries).
		WithMemTableSize(memtableBytes).WithBaseTableSize(memtableBytes).
		// Badger merges only when we ask, and then any flushed tables straight into the last level.
		WithNumCompactors(0).WithNumLevelZeroTables(0).WithNumLevelZeroTablesStall(math.MaxInt32).WithBaseLevelSize(1 << 50))
	if err != nil {
		return fmt.Errorf("%w, or %s cannot be read: %w", fault.ErrCorrupt, d.badgerFolder(), err)
	}
	d.badgerLog.isOpen.Store(true)
	d.kv = kv
	kv.SetDiscardTs(kv.MaxVersion())
	return nil
}

// reopen has Badger flush its memtable and begin a new file of the value log. It has no
// call for either, and it gives back no space that the memtable or the last file knows of.
func (d *Disk) reopen() error {
	d.merger.turn.Lock()
	defer d.merger.turn.Unlock()
	d.writing.Lock()
	defer d.writing.Unlock()
	d.reopening.Lock()
	defer d.reopening.Unlock()
	if err := d.failure.guard(d.kv.Close); err != nil {
		return err
	}
	err := sealLog(d.badgerFolder())
	if err == nil {
		err = d.openBadger()
	}
	if err != nil {
		d.failure.trip(err)
	}
	return d.failure.err()
}

// Close releases the folder. Closing Badger writes, so on a full disk or after a failed
// write it is left open, for the process to end.
func (d *Disk) Close() error {
	d.stopMerger()
	err := d.space.checkToCopy(slackBytes, memtableExtension)
	if !errors.Is(err, fault.ErrDiskFull) {
		err = d.failure.guard(d.kv.Close)
	}
	if err != nil {
		err = fmt.Errorf("no commit is lost, but %s is left as after a crash: %w", d.dir, err)
	} else {
		err = errors.Join(sealLog(d.badgerFolder()), sealManifest(d.badgerFolder()))
	}
	return errors.Join(err, d.witness.close(), d.lock.Close())
}

// Create opens a Disk in a folder that is new or empty, has fill write it, and closes it.
// After a failure the folder is as it was.
func Create(dir string, opts Options, fill func(*Disk) error) error {
	present, err := os.ReadDir(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return err
	}
	if slices.ContainsFunc(present, func(entry os.DirEntry) bool { return entry.Name() != "lost+found" }) {
		return fmt.Errorf("%s is not empty: name a new folder", dir)
	}
	d, err := Open(dir, opts)
	if errors.Is(err, fault.ErrLocked) {
		return err // the folder is another process's
	}
	if err == nil {
		err = errors.Join(fill(d), d.Close())
	}
	if err == nil {
		return nil
	}
	if isNew {
		return errors.Join(err, os.RemoveAll(dir))
	}
	for _, name := range []string{badgerFolder, witnessFile, formatFile} {
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
	}
	return err
}
