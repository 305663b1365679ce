package txn

import (
	"errors"
	"sync"
	"testing"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// open returns the database in a folder, and a function that closes it once.
func open(t *testing.T, dir string) (*Database, func()) {
	store, err := nativestore.Open(dir, nativestore.Options{})
	must(t, err)
	db, err := Open(store, nil)
	must(t, err)
	closeAll := sync.OnceFunc(func() { must(t, errors.Join(db.Close(), store.Close())) })
	t.Cleanup(closeAll)
	return db, closeAll
}

func define(tx *Txn, name string) catalog.OID {
	table := &catalog.Relation{OID: tx.NewOID(), Schema: catalog.PublicSchema, Name: name, Kind: catalog.KindTable, Storage: tx.NewStorage()}
	tx.Put(table)
	return table.OID
}

func sees(t *testing.T, tx *Txn, table catalog.OID) bool {
	snapshot, err := tx.Snapshot()
	must(t, err)
	defer snapshot.Release()
	return snapshot.Catalog.Relation(table) != nil
}

func TestASnapshotComesWithItsDefinitions(t *testing.T) {
	db, _ := open(t, t.TempDir())
	writer, committed, repeatable := db.Begin(), db.Begin(), db.Begin()
	defer committed.Rollback()
	defer repeatable.Rollback()
	repeatable.Isolation = RepeatableRead
	table := define(writer, "t")
	if !sees(t, writer, table) || sees(t, committed, table) || sees(t, repeatable, table) {
		t.Fatal("only its own transaction should see an uncommitted table")
	}
	must(t, writer.Commit())
	if !sees(t, committed, table) || sees(t, repeatable, table) || repeatable.LatestCatalog().Relation(table) == nil {
		t.Fatal("a commit should show in all but the one snapshot of REPEATABLE READ")
	}
	if err := repeatable.LockObject(t.Context(), table, Shared); err == nil || Translate(err).Code != sqlerr.SerializationFailure {
		t.Errorf("locking what the snapshot lacks: %v", err)
	}
}

func TestRollbackToUndoesDefinitionsAndLocks(t *testing.T) {
	db, _ := open(t, t.TempDir())
	tx, rival := db.Begin(), db.Begin()
	defer tx.Rollback()
	defer rival.Rollback()
	kept := define(tx, "kept")
	mark, err := tx.Savepoint()
	must(t, err)
	undone := define(tx, "undone")
	must(t, tx.LockObject(t.Context(), catalog.PublicSchema, Exclusive))
	if rival.LockObject(t.Context(), catalog.PublicSchema, Shared|NoWait) == nil {
		t.Fatal("an exclusive lock was shared")
	}
	tx.RollbackTo(mark)
	must(t, rival.LockObject(t.Context(), catalog.PublicSchema, Shared|NoWait))
	if !sees(t, tx, kept) || sees(t, tx, undone) {
		t.Error("just the later table should be gone")
	}
}

func TestReopeningKeepsDefinitionsAndNeverReusesAnOID(t *testing.T) {
	dir := t.TempDir()
	db, closeFirst := open(t, dir)
	tx := db.Begin()
	kept, dropped := define(tx, "kept"), define(tx, "dropped")
	tx.Drop(dropped)
	must(t, tx.Commit())
	closeFirst()

	db, _ = open(t, dir)
	tx = db.Begin()
	defer tx.Rollback()
	if !sees(t, tx, kept) || sees(t, tx, dropped) {
		t.Error("the catalog is not as it was committed")
	}
	if next := tx.NewOID(); next <= dropped {
		t.Errorf("OID %d follows %d", next, dropped)
	}
}
