package txn

import (
	"context"
	"encoding/binary"
	"errors"
	"io/fs"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
	"xpg/nativestore/fault"
)

// The spaces that are not a table's or an index's. All numbers are big-endian.
//
//	catalog:    | OID (4) |                   ->  catalog.Encode
//	            | "counters" |                ->  | generation (8) | last OID (8) | last storage id (8) |
//	sequences:  | storage (8) | stamp (8) |   ->  | last value (8) | is called (1) |
const (
	catalogSpace nativestore.SpaceID = iota + 1
	sequenceSpace
	// These two only name locks.
	objectLocks
	nameLocks

	firstStorage = 16
	countersKey  = "counters"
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

	mu        sync.Mutex
	rowIDs    map[catalog.OID]*atomic.Uint64
	sequences map[uint64]*sequence
}

// published is the committed catalog. While DDL commits, a snapshot may already
// have the next one; the generation stored in it tells which.
type published struct {
	generation    uint64
	current, next *catalog.Catalog
}

// Open reads the catalog, and drops the temporary tables that a crash has left.
func Open(store *nativestore.Store, system []*catalog.Relation) (*Database, error) {
	db := &Database{store: store, rowIDs: map[catalog.OID]*atomic.Uint64{}, sequences: map[uint64]*sequence{}}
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

func (db *Database) counterOf(table catalog.OID) *atomic.Uint64 {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.rowIDs[table] == nil {
		db.rowIDs[table] = &atomic.Uint64{}
	}
	return db.rowIDs[table]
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

// Catalog returns the committed catalog.
func (db *Database) Catalog() *catalog.Catalog { return db.published.Load().current }

// Vacuum gives back the space that no snapshot needs.
func (db *Database) Vacuum(ctx context.Context) error { return db.store.Vacuum(ctx) }

// Key spells a number so that keys sort as numbers do.
func Key(n uint64) string {
	var key [8]byte
	binary.BigEndian.PutUint64(key[:], n)
	return string(key[:])
}

// Uint64 reads the number that Key put at the front of a string.
func Uint64(key string) uint64 { return binary.BigEndian.Uint64([]byte(key[:8])) }

var storeFaults = []struct {
	cause error
	code  sqlerr.Code
	hint  string
}{
	{fault.ErrWritesStopped, sqlerr.IOError, "Mend the disk and restart the server. A commit that got this error may or may not be there afterwards."},
	{fault.ErrCorrupt, sqlerr.DataCorrupted, `Stop the server and run "xpg check" on its data folder.`},
	{fault.ErrDiskFull, sqlerr.DiskFull, "Reading still works. Free some space on the data folder's disk."},
	{syscall.ENOSPC, sqlerr.DiskFull, ""},
	{fault.ErrLimit, sqlerr.ProgramLimitExceeded, ""},
	{fault.ErrUnsupported, sqlerr.FeatureNotSupported, ""},
	{fault.ErrArgument, sqlerr.InvalidParameterValue, ""},
	{fault.ErrDocument, sqlerr.InvalidXMLDocument, ""},
	{fault.ErrContent, sqlerr.InvalidXMLContent, ""},
	{fault.ErrComment, sqlerr.InvalidXMLComment, ""},
	{fault.ErrInstruction, sqlerr.InvalidXMLProcessingInstruction, ""},
	{fault.ErrDeadlock, sqlerr.DeadlockDetected, "The transaction might succeed if retried."},
	{fault.ErrSerialization, sqlerr.SerializationFailure, "The transaction might succeed if retried."},
	{fault.ErrLockBusy, sqlerr.LockNotAvailable, ""},
}

// Translate gives the store's errors their SQLSTATEs, even where a layer above
// has wrapped one as an error of unknown cause.
func Translate(err error) *sqlerr.Error {
	failure := sqlerr.From(err)
	if failure.Code != sqlerr.InternalError {
		return failure
	}
	translated := *failure
	if _, onFile := errors.AsType[*fs.PathError](err); onFile {
		translated.Code = sqlerr.IOError
	}
	for _, known := range storeFaults {
		if errors.Is(err, known.cause) {
			translated.Code, translated.Hint = known.code, known.hint
			break
		}
	}
	if refusal, isRefusal := errors.AsType[*fault.Refusal](err); isRefusal {
		translated.Hint = refusal.Hint
	}
	return &translated
}
