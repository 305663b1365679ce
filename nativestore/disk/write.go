package disk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/dgraph-io/badger/v4"

	"xpg/internal/crashpoint"
)

// Purpose says how far into the reserve a write may go.
type Purpose uint8

// A write that gives space back may use three quarters of the reserve.
const (
	Adding Purpose = iota
	Freeing
)

// Write makes changes durable, in order. If it returns fault.ErrDiskFull, it has written nothing.
func (d *Disk) Write(changes *Changes, purpose Purpose) error {
	if len(changes.entries) == 0 {
		return nil
	}
	reserve := d.space.reserve
	if purpose == Freeing {
		reserve /= 4
	}
	if err := cmp.Or(d.failure.err(), d.space.check(reserve+changes.bytes)); err != nil {
		return err
	}
	if err := d.markFormat(); err != nil {
		return err
	}
	if err := d.reserve(changes.lastID); err != nil {
		return err
	}
	return d.write(changes.entries)
}

// DeleteWhere deletes the blocks that are dead. It returns the bytes of the blocks that it
// kept and of those that it deleted.
func (d *Disk) DeleteWhere(isDead func(id uint64) bool) (kept, freed int64, err error) {
	var deletions []entry
	err = d.iterate(badger.IteratorOptions{}, func(keys *badger.Iterator) {
		for keys.Rewind(); keys.Valid(); keys.Next() {
			if item := keys.Item(); isDead(keyID(item.Key())) {
				deletions = append(deletions, entry{key: item.KeyCopy(nil)})
				freed += item.EstimatedSize()
			} else {
				kept += item.EstimatedSize()
			}
		}
	})
	if err != nil {
		return 0, 0, err
	}
	const deletionsAtOnce, theirRoom = 4096, 4 << 20
	for some := range slices.Chunk(deletions, deletionsAtOnce) {
		if err := d.space.check(min(d.space.reserve/16, theirRoom)); err != nil {
			return 0, 0, err
		}
		if err := d.write(some); err != nil {
			return 0, 0, err
		}
		crashpoint.Reach("mid-sweep")
	}
	return kept, freed, nil
}

// entryOverhead is about what Badger stores beside a value.
const entryOverhead = 32

// write stores entries in order, synced, in as few transactions as Badger allows.
func (d *Disk) write(entries []entry) error {
	d.writing.Lock()
	defer d.writing.Unlock()
	return d.writeLocked(entries)
}

func (d *Disk) writeLocked(entries []entry) error {
	if err := d.failure.err(); err != nil {
		return err
	}
	for len(entries) > 0 {
		// Recovery counts on the versions having no gap.
		version := d.version + 1
		txn := d.kv.NewTransactionAt(version, true)
		taken, root := 0, d.root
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
			d.merger.noteWritten(entryOverhead + len(e.value))
			if string(e.key) == rootKey {
				root = e.value
			}
		}
		if err := d.writeToLogs(func() error { return txn.CommitAt(version, nil) }); err != nil {
			return err
		}
		if err := d.witness.record(version); err != nil {
			return err
		}
		entries, d.version, d.root = entries[taken:], version, root
	}
	d.kv.SetDiscardTs(d.version)
	return nil
}

// writeToLogs makes a write through the seam, if there is one, and under the latch.
func (d *Disk) writeToLogs(apply func() error) error {
	if d.options.Seam == nil {
		return d.failure.guard(apply)
	}
	write := Write{Folder: d.badgerFolder(), Apply: apply, log: d.badgerLog}
	return d.failure.guard(func() error { return d.options.Seam(write) })
}
