package disk

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/dgraph-io/badger/v4"

	"xpg/nativestore/fault"
)

// A write that fails, or a block that is deleted, stays in the files, where Gather would take it
// for a later block of the same id. So ids are reserved on disk before they are written.

// idsReservedAtOnce makes the sync of a reservation rare, and keeps ids short over many restarts.
const idsReservedAtOnce = 1 << 14

// LastID returns an id that no block in the files is above. Call it before any write.
func (d *Disk) LastID() (last uint64, err error) {
	if d.reservedID, err = d.readReservation(); err != nil {
		return 0, err
	}
	// A folder of the first release has blocks and no reservation.
	last, err = d.highestBlockID()
	return max(last, d.reservedID), err
}

func (d *Disk) highestBlockID() (last uint64, err error) {
	err = d.iterate(badger.IteratorOptions{Reverse: true}, func(keys *badger.Iterator) {
		keys.Seek(blockKey(math.MaxUint64, 0))
		if keys.Valid() {
			last = keyID(keys.Item().Key())
		}
	})
	return last, err
}

func (d *Disk) readReservation() (id uint64, err error) {
	defer recoverDamage(&err)
	txn := readLatest(d.kv)
	defer txn.Discard()
	item, err := txn.Get([]byte(reservationKey))
	if errors.Is(err, badger.ErrKeyNotFound) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	err = item.Value(func(value []byte) error {
		if len(value) != 8 {
			return fault.Damage("the reservation of block ids is malformed")
		}
		id = binary.BigEndian.Uint64(value)
		return nil
	})
	return id, err
}

// reserve makes a reservation that covers an id. The first write of all goes without, since
// a folder that has had a write must have a root.
func (d *Disk) reserve(id uint64) error {
	d.writing.Lock()
	defer d.writing.Unlock()
	if id <= d.reservedID || d.version == 0 {
		return nil
	}
	id += idsReservedAtOnce
	if err := d.writeLocked([]entry{{[]byte(reservationKey), binary.BigEndian.AppendUint64(nil, id)}}); err != nil {
		return err
	}
	d.reservedID = id
	return nil
}
