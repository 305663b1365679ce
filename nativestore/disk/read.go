package disk

import (
	"errors"
	"fmt"

	"github.com/dgraph-io/badger/v4"

	"xpg/nativestore/fault"
)

// Root returns the last root that was written, or nil in a new folder. Call it once, before any write.
func (d *Disk) Root() (_ []byte, err error) {
	defer recoverDamage(&err)
	txn := readLatest(d.kv)
	defer txn.Discard()
	item, err := txn.Get([]byte(rootKey))
	if errors.Is(err, badger.ErrKeyNotFound) {
		// The first write of all is a root, and a damaged table reads as "not found".
		if d.version > 0 {
			return nil, fault.Damage("the root is missing")
		}
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if item.Version() != d.version {
		return nil, fault.Damage("the newest root is missing")
	}
	d.root, err = item.ValueCopy(nil)
	return d.root, err
}

// iterate lends an iterator over the keys of the blocks.
func (d *Disk) iterate(options badger.IteratorOptions, use func(*badger.Iterator)) (err error) {
	defer recoverDamage(&err)
	d.reopening.RLock()
	defer d.reopening.RUnlock()
	txn := readLatest(d.kv)
	defer txn.Discard()
	options.Prefix = []byte{blockPrefix}
	keys := txn.NewIterator(options)
	defer keys.Close()
	use(keys)
	return nil
}

// Read lends a block's value to use, which must verify it first, and may be called again
// if it fails. Badger may move a value between finding and reading it, and then gives an empty one.
func (d *Disk) Read(id uint64, use func(value []byte) error) error {
	err := d.tryRead(id, use)
	for settled := false; err != nil && !settled; {
		before := d.collections.Load()
		err = d.tryRead(id, use)
		settled = d.collections.Load() == before
	}
	if failure := d.failure.err(); err != nil && failure != nil {
		// Some failures leave Badger unable to read, although its files are sound.
		return fmt.Errorf("block %d cannot be read (%v): %w", id, err, failure)
	}
	return err
}

func (d *Disk) tryRead(id uint64, use func(value []byte) error) (err error) {
	defer recoverDamage(&err)
	d.reopening.RLock()
	defer d.reopening.RUnlock()
	txn := readLatest(d.kv)
	defer txn.Discard()
	var joined []byte
	for chunk, more := 0, true; more; chunk++ {
		item, err := txn.Get(blockKey(id, chunk))
		if errors.Is(err, badger.ErrKeyNotFound) {
			return fault.Damage("block %d is missing", id)
		}
		if err != nil {
			return fault.Damage("block %d: %v", id, err)
		}
		err = item.Value(func(value []byte) error {
			more = len(value) == chunkBytes
			if more || chunk > 0 {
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
