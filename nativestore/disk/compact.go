package disk

import (
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"
)

// Compact gives the space of deleted blocks back to the file system. It rewrites the
// value log files in which at least a share is dead, and reports false if the disk's
// room was too little to try them all.
func (d *Disk) Compact(deadShare float64) (complete bool, err error) {
	if err := d.space.check(slackBytes); err != nil {
		return false, err
	}
	if err := d.reopen(); err != nil {
		return false, err
	}
	if err := d.mergeTables(); err != nil {
		return false, err
	}
	logs, err := valueLogs(d.badgerFolder())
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
		fitting, err := d.deadShareThatFits()
		if err != nil || fitting >= 1 {
			return false, err
		}
		collected, err := d.collectOneLog(max(deadShare, fitting))
		if err != nil || !collected {
			return err == nil && fitting <= deadShare, err
		}
	}
}

// deadShareThatFits returns how much of a log file must be dead for the disk to have
// room for the rest, which is written again before the file goes.
func (d *Disk) deadShareThatFits() (float64, error) {
	_, free, err := measureDisk(d.dir)
	_, largest := d.space.usedBy(logExtension)
	return 1 - float64(free-slackBytes)/float64(max(largest, 1)), err
}

// collectOneLog holds writers back, since Badger reads its memtable's version here with no lock.
func (d *Disk) collectOneLog(deadShare float64) (collected bool, err error) {
	d.writing.Lock()
	defer d.writing.Unlock()
	d.collections.Add(1)
	var foundNone bool
	err = d.writeToLogs(func() error {
		err := d.kv.RunValueLogGC(deadShare)
		foundNone = errors.Is(err, badger.ErrNoRewrite) || errors.Is(err, badger.ErrRejected)
		if foundNone {
			return nil
		}
		return err
	})
	if err != nil || foundNone {
		return false, err
	}
	// Moved values keep their old versions. A new version after them lets recovery tell if they are lost.
	return true, d.writeLocked([]entry{{key: []byte(unusedKey)}})
}
