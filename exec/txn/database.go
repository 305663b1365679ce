package txn

import (
	"context"
	"sync"
	"sync/atomic"

	"xpg/catalog"
	"xpg/nativestore"
)

// Database is the catalog and the counters of an open store.
type Database struct {
	store *nativestore.Store

	// published is replaced twice by each commit of DDL, which holds defining.
	published atomic.Pointer[published]
	defining  sync.Mutex
	// fixing is held for writing only for the instant in which published is replaced.
	fixing sync.RWMutex

	lastOID, lastStorage, lastTransaction atomic.Uint64
	statisticsVersion                     atomic.Uint64

	mu        sync.Mutex
	rowIDs    map[catalog.OID]*atomic.Uint64
	sequences map[uint64]*sequence
	exports   map[string]export

	// counters has a *catalog.Counters by OID.
	counters sync.Map
}

// published is the committed catalog. While DDL commits, a snapshot may already
// have the next one; the generation stored in it tells which.
type published struct {
	generation    uint64
	current, next *catalog.Catalog
}

func (db *Database) counterOf(table catalog.OID) *atomic.Uint64 {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.rowIDs[table] == nil {
		db.rowIDs[table] = &atomic.Uint64{}
	}
	return db.rowIDs[table]
}

// Catalog returns the committed catalog.
func (db *Database) Catalog() *catalog.Catalog { return db.published.Load().current }

// Vacuum gives back the space that no snapshot needs.
func (db *Database) Vacuum(ctx context.Context) error { return db.store.Vacuum(ctx) }

// sequence is a sequence's state, guarded by Database.mu. It moves outside
// transactions, and each one that has moved it saves it with its own commit, so
// nextval costs no write. Commits may pass one another, so each saves under the
// state's stamp, and the highest stamp wins.
type sequence struct {
	oid               catalog.OID
	last              int64
	called            bool
	stamp, savedStamp uint64
}
