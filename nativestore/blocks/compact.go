package blocks

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dgraph-io/badger/v4"
)

// Compact gives the space of deleted blocks back to the file system. It rewrites the
// value log files in which at least a share is dead.
func (db *DB) Compact(deadShare float64) error {
	// A file's live blocks are written again before it goes.
	if err := db.checkSpace(min(db.options.ReserveBytes/4, 2*logBytes)); err != nil {
		return err
	}
	if err := db.mergeTables(); err != nil {
		return err
	}
	logs, err := db.logFiles()
	if err != nil {
		return err
	}
	// Badger takes a damaged entry for the end of its file, and would drop the rest.
	for _, log := range logs[:len(logs)-1] {
		if err := verifyLog(log); err != nil {
			return fmt.Errorf("no space is given back: %w", err)
		}
	}
	for {
		err := db.collectOneLog(deadShare)
		if errors.Is(err, badger.ErrNoRewrite) || errors.Is(err, badger.ErrRejected) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// collectOneLog holds writers back, since Badger reads its memtable's version here with no lock.
func (db *DB) collectOneLog(deadShare float64) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	db.collections.Add(1)
	return db.kv.RunValueLogGC(deadShare)
}

// mergeTables makes Badger meet each deleted key with its old value, which is how
// it learns what is dead in the value log. Left alone it would wait for a full
// memtable, and ours holds little more than pointers. Only DropPrefix flushes one
// on demand; it fails concurrent writes, so we hold those back.
func (db *DB) mergeTables() error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.endLog(); err != nil {
		return err
	}
	if err := db.kv.DropPrefix([]byte(fillerKey)); err != nil {
		return err
	}
	return db.kv.Flatten(1)
}

// endLog fills the value log file that is being written, since Badger never collects
// that one and has no call that ends it.
func (db *DB) endLog() error {
	filler := make([]entry, logEntries/8)
	for i := range filler {
		filler[i] = entry{fmt.Appendf(nil, "%s%d", fillerKey, i), make([]byte, smallestLogged)}
	}
	before, err := db.logFiles()
	for logs := before; err == nil && slices.Equal(logs, before); {
		if err = db.writeLocked(filler); err == nil {
			logs, err = db.logFiles()
		}
	}
	return err
}
