package txn

import (
	"maps"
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

	held held
}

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
		return &Snapshot{View: view, Catalog: t.over(committed)}, nil
	}
	return &Snapshot{View: t.store.View(), Catalog: t.over(t.base)}, nil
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
		return &Snapshot{View: view, Catalog: t.over(committed)}, nil
	}
}

// catalogOf returns the catalog of a view that was taken while p was published.
func (p *published) catalogOf(view *nativestore.View) (*catalog.Catalog, error) {
	if p.next == nil {
		return p.current, nil
	}
	counters, found, err := view.Get(catalogSpace, countersKey)
	return p.storedWith(counters, found), err
}

// storedWith returns the catalog that was committed with the value of countersKey.
func (p *published) storedWith(counters string, found bool) *catalog.Catalog {
	if found && Uint64(counters) > p.generation {
		return p.next
	}
	return p.current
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
		if state == t.db.published.Load() {
			return state.storedWith(counters, found)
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
	store          nativestore.Savepoint
	changes        int
	objects        map[catalog.OID]LockMode
	temporaryBytes int
}

// Savepoint marks the present.
func (t *Txn) Savepoint() (Savepoint, error) {
	mark, err := t.store.Savepoint()
	return Savepoint{mark, len(t.changes), maps.Clone(t.objects), t.held.temporaryBytes}, err
}

// RollbackTo undoes what has been done since a savepoint, and releases the locks taken since.
func (t *Txn) RollbackTo(mark Savepoint) {
	t.store.RollbackTo(mark.store)
	t.held.rollBackTo(mark.temporaryBytes)
	if t.objects = maps.Clone(mark.objects); mark.changes < len(t.changes) {
		t.changes, t.overlays = t.changes[:mark.changes], nil
	}
}

// Rollback ends the transaction. After Commit it does nothing.
func (t *Txn) Rollback() {
	t.store.Rollback()
	t.forgetCounters()
	t.held.release()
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
