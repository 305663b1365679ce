package txn

import (
	"encoding/binary"

	"xpg/catalog"
	"xpg/internal/types"
	"xpg/nativestore/lock"
)

// Counters returns those of a table, an index or the database.
func (db *Database) Counters(oid catalog.OID) *catalog.Counters {
	counters, found := db.counters.Load(oid)
	if !found {
		counters, _ = db.counters.LoadOrStore(oid, &catalog.Counters{})
	}
	return counters.(*catalog.Counters)
}

// Counters is that of the Database.
func (t *Txn) Counters(oid catalog.OID) *catalog.Counters { return t.db.Counters(oid) }

// Locks lists the locks on objects, and the others that somebody waits for.
func (db *Database) Locks(known *catalog.Catalog) (locks []catalog.Lock) {
	byStorage := map[uint64]*catalog.Relation{}
	for _, relation := range known.Relations() {
		byStorage[relation.Storage] = relation
	}
	for _, state := range db.store.Locks(objectLocks) {
		// What is neither an object nor a row is a wait for the end of a transaction.
		shown := catalog.Lock{Type: "transactionid", ProcessID: state.Owner, Exclusive: state.Mode == lock.Exclusive, Granted: state.Granted, Blockers: state.Blockers}
		switch relation := byStorage[state.Name.Space]; {
		case state.Name.Space == uint64(objectLocks):
			shown.Type, shown.Object = "relation", binary.BigEndian.Uint32([]byte(state.Name.Key))
			if _, isRelation := known.Object(shown.Object).(*catalog.Relation); !isRelation && known.Object(shown.Object) != nil {
				shown.Type = "object"
			}
		case relation != nil && relation.Kind == catalog.KindTable:
			shown.Type, shown.Object, shown.Row = "tuple", relation.OID, types.RowAddress(Uint64(state.Name.Key))
		}
		locks = append(locks, shown)
	}
	return locks
}
