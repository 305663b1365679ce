package blocks

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dgraph-io/badger/v4"
)

// fillerBytes is the most that endLog writes.
const fillerBytes = logEntries * smallestLogged

// Compact gives the space of deleted blocks back to the file system. It rewrites the
// value log files in which at least a share is dead, and reports false if the disk's
// room was too little to try them all.
func (db *DB) Compact(deadShare float64) (complete bool, err error) {
	if err := db.checkSpace(fillerBytes + slackBytes); err != nil {
		return false, err
	}
	if err := db.mergeTables(deadShare); err != nil {
		return false, err
	}
	logs, err := db.logFiles()
	if err != nil {
		return false, err
	}
	// Badger takes a damaged entry for the end of its file, and would drop the rest.
	for _, log := range logs[:len(logs)-1] {
		if err := verifyLog(log); err != nil {
			return false, fmt.Errorf("no space is given back: %w", err)
		}
	}
	for {
		fitting, err := db.deadShareThatFits(0)
		if err != nil || fitting >= 1 {
			return false, err
		}
		err = db.collectOneLog(max(deadShare, fitting))
		if errors.Is(err, badger.ErrNoRewrite) || errors.Is(err, badger.ErrRejected) {
			return fitting <= deadShare, nil
		}
		if err != nil {
			return false, err
		}
	}
}

// deadShareThatFits returns how much of a log file must be dead for the disk to have
// room for the rest, which is written again before the file goes. spent is
// space that will be taken first.
func (db *DB) deadShareThatFits(spent int64) (float64, error) {
	_, free, err := measureDisk(db.dir)
	_, largest := db.diskUse(logExtension)
	return 1 - float64(free-spent-slackBytes)/float64(max(largest, 1)), err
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
func (db *DB) mergeTables(deadShare float64) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if err := db.endLog(deadShare); err != nil {
		return err
	}
	if err := db.kv.DropPrefix([]byte(fillerKey)); err != nil {
		return err
	}
	return db.kv.Flatten(1)
}

// endLog fills the value log file that is being written, since Badger never collects
// that one and has no call that ends it.
func (db *DB) endLog(deadShare float64) error {
	filler := make([]entry, logEntries/8)
	for i := range filler {
		filler[i] = entry{fmt.Appendf(nil, "%s%d", fillerKey, i), make([]byte, smallestLogged)}
	}
	before, err := db.logFiles()
	if err != nil {
		return err
	}
	// Where room is short the filler may not come back, so it must stand to gain more than it takes.
	fitting, err := db.deadShareThatFits(fillerBytes)
	if err == nil && fitting > deadShare && allocated(before[len(before)-1]) < fillerBytes {
		return db.writeLocked(filler[:1]) // DropPrefix does nothing without a key
	}
	for logs := before; err == nil && slices.Equal(logs, before); {
		if err = db.writeLocked(filler); err == nil {
			logs, err = db.logFiles()
		}
	}
	return err
}
