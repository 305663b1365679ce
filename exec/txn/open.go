package txn

import (
	"encoding/binary"
	"errors"
	"sync/atomic"
	"time"

	"xpg/catalog"
	"xpg/nativestore"
	"xpg/nativestore/fault"
)

// Open reads the catalog, and drops the temporary tables that a crash has left.
func Open(store *nativestore.Store, system []*catalog.Relation) (*Database, error) {
	db := &Database{store: store, rowIDs: map[catalog.OID]*atomic.Uint64{}, sequences: map[uint64]*sequence{}, exports: map[string]export{}}
	db.lastOID.Store(uint64(catalog.FirstUserOID) - 1)
	db.lastStorage.Store(firstStorage - 1)
	db.lastTransaction.Store(uint64(time.Now().Unix()) << 20)
	t := db.Begin()
	defer t.Rollback()
	view := t.store.View()
	if err := db.readCatalog(view, catalog.New(system...)); err != nil {
		return nil, err
	}
	if err := errors.Join(db.readSequences(view), db.readRowIDs(view)); err != nil {
		return nil, err
	}
	for _, relation := range db.Catalog().Relations() {
		if relation.Temporary && relation.Kind != catalog.KindIndex {
			t.Drop(relation.OID)
		}
	}
	for _, schema := range db.Catalog().Schemas() {
		if schema.Temporary {
			t.Drop(schema.OID)
		}
	}
	// On a full disk they stay, out of every new session's sight, and reading goes on.
	if err := t.Commit(); err != nil && !errors.Is(err, fault.ErrDiskFull) {
		return nil, err
	}
	return db, nil
}

func (db *Database) readCatalog(view *nativestore.View, empty *catalog.Catalog) error {
	var objects []catalog.Object
	var dropped []catalog.OID
	state := &published{}
	entries := view.Scan(catalogSpace)
	for found := entries.Seek(""); found; found = entries.Next() {
		switch key, value := entries.Key(), entries.Value(); {
		case key == countersKey && len(value) == 24:
			state.generation = Uint64(value)
			db.lastOID.Store(Uint64(value[8:]))
			db.lastStorage.Store(Uint64(value[16:]))
		case value == "" && len(key) == 4: // an object that every database starts with has been dropped
			dropped = append(dropped, binary.BigEndian.Uint32([]byte(key)))
		default:
			object, err := catalog.Decode([]byte(value))
			if err != nil {
				return err
			}
			objects = append(objects, object)
		}
	}
	// Only the first release has defined anything without storing the Database.
	if state.generation > 0 {
		empty = empty.With([]catalog.Object{&catalog.Database{ASCIILetters: true}}, nil)
	}
	state.current = empty.With(objects, dropped)
	db.published.Store(state)
	return entries.Err()
}

// readRowIDs starts each table's counter at its last row. No snapshot is left
// that could see a later one, so their ids are free again.
func (db *Database) readRowIDs(view *nativestore.View) error {
	for _, table := range db.Catalog().Relations() {
		if table.Kind != catalog.KindTable || table.Storage == 0 {
			continue
		}
		// A cursor only moves forward, so the last id is found a bit at a time.
		var last uint64
		entries := view.Scan(nativestore.SpaceID(table.Storage))
		for bit := uint64(1) << 63; bit > 0; bit >>= 1 {
			if entries.Seek(Key(last | bit)) {
				last |= bit
			}
		}
		// A damaged table must not keep the others from being read; it gives XX001 when it is.
		if err := entries.Err(); errors.Is(err, fault.ErrCorrupt) {
			last = 1 << 62
		} else if err != nil {
			return err
		}
		db.counterOf(table.OID).Store(last)
	}
	return nil
}

// Close saves the sequences that only rolled-back transactions have moved.
func (db *Database) Close() error {
	t := db.Begin()
	for storage, s := range db.sequences {
		if s.stamp != s.savedStamp {
			t.useSequence(s.oid, storage)
		}
	}
	if err := t.Commit(); !errors.Is(err, fault.ErrDiskFull) {
		return err
	}
	return nil
}
