package txn

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

// Put adds or replaces an object, which must not change afterwards. The caller
// holds its lock, unless it is new. Storage that it no longer uses is freed.
func (t *Txn) Put(object catalog.Object) {
	t.LatestCatalog().Revise(object, t.db.published.Load().generation)
	t.addChange(change{object.ID(), object})
}

// Drop removes an object, and frees its storage.
func (t *Txn) Drop(oid catalog.OID) { t.addChange(change{oid: oid}) }

func (t *Txn) addChange(c change) {
	old := t.LatestCatalog().Relation(c.oid)
	next, _ := c.object.(*catalog.Relation)
	if old == nil && next != nil {
		t.noteLock(c.oid, Exclusive) // nobody else can see it
	}
	if old != nil {
		t.freeStorage(old, next)
	}
	if next != nil {
		t.followWordIndexes(old, next)
	}
	if old != nil && next != nil && slices.ContainsFunc(old.Indexes, func(ix *catalog.Index) bool { return next.IndexByOID(ix.OID) == nil }) {
		t.abandoned = append(t.abandoned, old)
	}
	for _, relation := range []*catalog.Relation{old, next} {
		if relation != nil && (old == nil || next == nil || old.Storage != next.Storage) {
			t.abandoned = append(t.abandoned, relation)
		}
	}
	t.changes = append(t.changes, c)
	for i, known := range t.overlays {
		if c.object == nil {
			t.overlays[i].own = known.own.With(nil, []catalog.OID{c.oid})
		} else {
			t.overlays[i].own = known.own.With([]catalog.Object{c.object}, nil)
		}
	}
}

// freeStorage drops the storage that a relation's next definition, which may be nil, does not keep.
func (t *Txn) freeStorage(old, next *catalog.Relation) {
	var kept catalog.Relation
	if next != nil {
		kept = *next
	}
	switch {
	case old.Storage == kept.Storage:
	case old.Kind == catalog.KindSequence:
		t.useSequence(old.OID, old.Storage) // the commit finds it gone, and deletes its state
	default:
		t.store.DropSpace(nativestore.SpaceID(old.Storage))
	}
	for _, index := range old.Indexes {
		if !slices.ContainsFunc(kept.Indexes, func(i *catalog.Index) bool { return i.Storage == index.Storage }) {
			t.store.DropSpace(nativestore.SpaceID(index.Storage))
		}
	}
	for _, column := range old.Columns {
		if column.Store != 0 && !slices.ContainsFunc(kept.Columns, func(c *catalog.Column) bool { return c.Store == column.Store }) {
			t.store.DropColumn(nativestore.ColumnID(column.Store))
		}
	}
}

// followWordIndexes has the store keep words for just those xml columns that a
// table's next definition indexes.
func (t *Txn) followWordIndexes(old, next *catalog.Relation) {
	for _, column := range next.Columns {
		if column.Store == 0 {
			continue
		}
		if had, has := old != nil && old.IndexesWords(column.Store), next.IndexesWords(column.Store); had != has {
			t.store.KeepWords(nativestore.ColumnID(column.Store), has)
		}
	}
}

func (t *Txn) commitDefinitions() error {
	put, dropped := t.netChanges()
	if state := t.db.published.Load(); state.generation == 0 {
		put = append(put, t.withOwnChanges(state.current).Object(catalog.DatabaseOID))
	}
	for _, object := range put {
		encoded, err := catalog.Encode(object)
		if err != nil {
			return err
		}
		t.store.Put(catalogSpace, oidKey(object.ID()), string(encoded))
	}
	for _, oid := range dropped {
		if oid < catalog.FirstUserOID {
			t.store.Put(catalogSpace, oidKey(oid), "")
		} else {
			t.store.Delete(catalogSpace, oidKey(oid))
		}
	}

	db := t.db
	db.defining.Lock()
	defer db.defining.Unlock()
	if db.lastOID.Load() > maxOID {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "the database has used up its OIDs")
	}
	before := db.published.Load()
	after := &published{generation: before.generation + 1, current: t.withOwnChanges(before.current)}
	t.store.Put(catalogSpace, countersKey, Key(after.generation)+Key(db.lastOID.Load())+Key(db.lastStorage.Load()))
	db.publish(&published{generation: before.generation, current: before.current, next: after.current})
	outcome := &published{generation: before.generation, current: before.current}
	defer func() { db.publish(outcome) }()
	err := t.store.Commit()
	if err == nil {
		outcome = after
	}
	return err
}

const maxOID = 1<<32 - 1<<20

func (db *Database) publish(state *published) {
	db.fixing.Lock()
	defer db.fixing.Unlock()
	db.published.Store(state)
}

// forgetCounters frees the counters of what the transaction's end has left out of the catalog.
func (t *Txn) forgetCounters() {
	if len(t.abandoned) == 0 {
		return
	}
	committed := t.latestCommitted()
	t.db.mu.Lock()
	defer t.db.mu.Unlock()
	for _, relation := range t.abandoned {
		present := committed.Relation(relation.OID)
		if present == nil {
			delete(t.db.rowIDs, relation.OID)
			t.db.counters.Delete(relation.OID)
		}
		for _, index := range relation.Indexes {
			if committed.Relation(index.OID) == nil {
				t.db.counters.Delete(index.OID)
			}
		}
		if present == nil || present.Storage != relation.Storage {
			delete(t.db.sequences, relation.Storage)
		}
	}
	t.abandoned = nil
}
