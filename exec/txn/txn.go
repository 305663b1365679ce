package txn

import (
	"encoding/binary"
	"maps"
	"slices"
	"sync/atomic"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

// Isolation is the store's.
type Isolation = nativestore.Isolation

// The isolation levels.
const (
	ReadCommitted  = nativestore.ReadCommitted
	RepeatableRead = nativestore.RepeatableRead
	Serializable   = nativestore.Serializable
)

// Txn is a transaction.
type Txn struct {
	// Isolation may be set until HasRead.
	Isolation Isolation
	// Waiter, if set, hears of each wait for a lock.
	Waiter Waiter

	db    *Database
	store *nativestore.Txn
	id    uint64

	hasRead bool
	// base is the committed catalog of the one snapshot, at the levels that have one.
	base *catalog.Catalog
	// changes is the transaction's DDL, in order.
	changes []change
	// overlays has committed catalogs with the changes laid over them.
	overlays []overlay

	objects map[catalog.OID]LockMode
	waits   int
	// sequences has, by storage, the sequences that the transaction has moved.
	sequences map[uint64]catalog.OID
	// abandoned is what DDL has ever made or dropped here, whose counters may be forgotten at the end.
	abandoned []*catalog.Relation
}

// change puts an object, or drops it if that is nil.
type change struct {
	oid    catalog.OID
	object catalog.Object
}

type overlay struct{ committed, own *catalog.Catalog }

// Snapshot is what one statement reads.
type Snapshot struct {
	*nativestore.View
	Catalog *catalog.Catalog
}

// Begin starts a transaction.
func (db *Database) Begin() *Txn { return &Txn{db: db, store: db.store.Begin(ReadCommitted)} }

// Store returns the store's transaction, for writing rows and documents.
func (t *Txn) Store() *nativestore.Txn { return t.store }

// ID returns a number that later transactions exceed.
func (t *Txn) ID() uint64 {
	if t.id == 0 {
		t.id = t.db.lastTransaction.Add(1)
	}
	return t.id
}

// NewOID returns an OID that no object has had.
func (t *Txn) NewOID() catalog.OID { return catalog.OID(t.db.lastOID.Add(1)) }

// NewStorage returns an unused id for a key space or an xml column.
func (t *Txn) NewStorage() uint64 { return t.db.lastStorage.Add(1) }

// RowIDs returns the counter that holds a table's last row id.
func (t *Txn) RowIDs(table catalog.OID) *atomic.Uint64 { return t.db.counterOf(table) }

// HasRead reports whether a statement has taken a Snapshot.
func (t *Txn) HasRead() bool { return t.hasRead }

// HasWritten reports whether the transaction has changed rows or definitions.
func (t *Txn) HasWritten() bool { return len(t.changes) > 0 || t.store.HasWrites() }

// Snapshot returns what a statement that starts now sees.
func (t *Txn) Snapshot() (*Snapshot, error) {
	t.hasRead, t.store.Isolation = true, t.Isolation
	switch {
	case t.Isolation == ReadCommitted:
		return t.Latest()
	case t.base == nil:
		// The store's snapshot cannot be taken twice, so what is published must hold still.
		t.db.fixing.RLock()
		defer t.db.fixing.RUnlock()
		state, view := t.db.published.Load(), t.store.View()
		committed, err := state.catalogOf(view)
		if err != nil {
			return nil, err
		}
		t.base = committed
		return &Snapshot{view, t.over(committed)}, nil
	}
	return &Snapshot{t.store.View(), t.over(t.base)}, nil
}

// Latest returns the newest committed state with the transaction's changes, at any isolation level.
func (t *Txn) Latest() (*Snapshot, error) {
	for {
		state, view := t.db.published.Load(), t.store.Latest()
		if state != t.db.published.Load() {
			view.Release()
			continue
		}
		committed, err := state.catalogOf(view)
		if err != nil {
			return nil, err
		}
		return &Snapshot{view, t.over(committed)}, nil
	}
}

// catalogOf returns the catalog of a view that was taken while p was published.
func (p *published) catalogOf(view *nativestore.View) (*catalog.Catalog, error) {
	if p.next == nil {
		return p.current, nil
	}
	counters, found, err := view.Get(catalogSpace, countersKey)
	if found && Uint64(counters) > p.generation {
		return p.next, err
	}
	return p.current, err
}

// Catalog returns the definitions that a Snapshot taken now would have.
func (t *Txn) Catalog() *catalog.Catalog {
	if t.base != nil {
		return t.over(t.base)
	}
	return t.LatestCatalog()
}

// LatestCatalog returns the newest committed definitions with the transaction's changes.
func (t *Txn) LatestCatalog() *catalog.Catalog { return t.over(t.latestCommitted()) }

func (t *Txn) latestCommitted() *catalog.Catalog {
	for {
		state := t.db.published.Load()
		if state.next == nil {
			return state.current
		}
		// A commit releases its locks a moment before it publishes its catalog.
		counters, found, _ := t.store.GetLatest(catalogSpace, countersKey)
		if state != t.db.published.Load() {
			continue
		}
		if found && Uint64(counters) > state.generation {
			return state.next
		}
		return state.current
	}
}

func (t *Txn) over(committed *catalog.Catalog) *catalog.Catalog {
	if len(t.changes) == 0 {
		return committed
	}
	for _, known := range t.overlays {
		if known.committed == committed {
			return known.own
		}
	}
	own := committed.With(t.netChanges())
	t.overlays = append(slices.DeleteFunc(t.overlays, func(o overlay) bool { return o.committed != t.base }), overlay{committed, own})
	return own
}

// netChanges reduces the changes to the last of each object.
func (t *Txn) netChanges() (put []catalog.Object, dropped []catalog.OID) {
	last := map[catalog.OID]catalog.Object{}
	for _, c := range t.changes {
		last[c.oid] = c.object
	}
	for _, oid := range slices.Sorted(maps.Keys(last)) {
		if last[oid] == nil {
			dropped = append(dropped, oid)
		} else {
			put = append(put, last[oid])
		}
	}
	return put, dropped
}

// Put adds or replaces an object, which must not change afterwards. The caller
// holds its lock, unless it is new. Storage that it no longer uses is freed.
func (t *Txn) Put(object catalog.Object) { t.change(change{object.ID(), object}) }

// Drop removes an object, and frees its storage.
func (t *Txn) Drop(oid catalog.OID) { t.change(change{oid: oid}) }

func (t *Txn) change(c change) {
	old := t.LatestCatalog().Relation(c.oid)
	next, _ := c.object.(*catalog.Relation)
	if old == nil && next != nil {
		t.noteLock(c.oid, Exclusive) // nobody else can see it
	}
	if old != nil {
		t.free(old, next)
	}
	if next != nil {
		t.followWordIndexes(old, next)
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

// free drops the storage that a relation's next definition, which may be nil, does not keep.
func (t *Txn) free(old, next *catalog.Relation) {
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

// RequireCurrentRows keeps DDL that goes over a table's newest rows out of a
// transaction whose snapshot has other rows.
func (t *Txn) RequireCurrentRows(storage uint64) error {
	if t.base == nil {
		return nil
	}
	mine, latest := t.store.View(), t.store.Latest()
	defer mine.Release()
	defer latest.Release()
	if space := nativestore.SpaceID(storage); mine.Stamp(space) != latest.Stamp(space) {
		return ErrConcurrentUpdate()
	}
	return nil
}

// ErrConcurrentUpdate is for a write that a transaction's one snapshot is too old for.
func ErrConcurrentUpdate() error {
	return sqlerr.New(sqlerr.SerializationFailure, "could not serialize access due to concurrent update")
}

// Savepoint is a moment to go back to.
type Savepoint struct {
	store   nativestore.Savepoint
	changes int
	objects map[catalog.OID]LockMode
}

// Savepoint marks the present.
func (t *Txn) Savepoint() (Savepoint, error) {
	mark, err := t.store.Savepoint()
	return Savepoint{mark, len(t.changes), maps.Clone(t.objects)}, err
}

// RollbackTo undoes what has been done since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(mark Savepoint) {
	t.store.RollbackTo(mark.store)
	if t.objects = maps.Clone(mark.objects); mark.changes < len(t.changes) {
		t.changes, t.overlays = t.changes[:mark.changes], nil
	}
}

// Rollback ends the transaction. After Commit it does nothing.
func (t *Txn) Rollback() {
	t.store.Rollback()
	t.forgetCounters()
}

// Commit makes the transaction durable and visible. It ends it even if it fails.
func (t *Txn) Commit() error {
	defer t.Rollback()
	saved, err := t.saveSequences()
	if err != nil {
		return err
	}
	if len(t.changes) > 0 {
		err = t.commitDefinitions()
	} else {
		err = t.store.Commit()
	}
	if err == nil {
		saved()
	}
	return err
}

func (t *Txn) commitDefinitions() error {
	put, dropped := t.netChanges()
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
	after := &published{generation: before.generation + 1, current: t.over(before.current)}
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

func oidKey(oid catalog.OID) string { return string(binary.BigEndian.AppendUint32(nil, oid)) }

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
		}
		if present == nil || present.Storage != relation.Storage {
			delete(t.db.sequences, relation.Storage)
		}
	}
	t.abandoned = nil
}
