package txn

import (
	"sync/atomic"

	"xpg/catalog"
	"xpg/internal/memory"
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

	hasRead     bool
	hasAnalyzed bool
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

	// exported has the names of the snapshots that it has exported.
	exported []string

	charges charges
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

// HasID reports whether ID has been called.
func (t *Txn) HasID() bool { return t.id != 0 }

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

// change puts an object, or drops it if that is nil.
type change struct {
	oid    catalog.OID
	object catalog.Object
}

type overlay struct{ committed, own *catalog.Catalog }

// Charge makes the transaction's savepoints and temporary rows count in an account.
func (t *Txn) Charge(account *memory.Account) {
	t.charges = charges{temporary: account.NewHold(), savepoints: account.NewHold()}
}

// CoverTemporary charges for what stays in memory until the transaction ends, such as a change to a temporary table.
func (t *Txn) CoverTemporary(bytes int) error {
	t.charges.temporaryBytes += bytes
	return t.charges.temporary.Cover(t.charges.temporaryBytes)
}

// CoverSavepoints charges for having so many savepoints.
func (t *Txn) CoverSavepoints(count int) error {
	const perSavepoint, perLock = 1 << 10, 32
	return t.charges.savepoints.Set(count * (perSavepoint + perLock*len(t.objects)))
}
