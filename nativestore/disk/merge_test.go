package disk

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"xpg/nativestore/fault"

	"github.com/dgraph-io/badger/v4/table"
)

// flushedTables returns a Disk with blocks in two tables that wait to be merged.
func flushedTables(t *testing.T) (db *Disk, ids []uint64, contents [][]byte) {
	db = open(t, t.TempDir())
	for range 2 {
		some := slices.Repeat([][]byte{noise(500)}, 100)
		ids, contents = append(ids, commit(t, db, some...)...), append(contents, some...)
		must(t, db.reopen())
	}
	return db, ids, contents
}

// afterCrash opens a copy of the folder as it is.
func afterCrash(t *testing.T, db *Disk) *Disk {
	dir := filepath.Join(t.TempDir(), "copy")
	must(t, os.CopyFS(dir, os.DirFS(db.dir)))
	reopened := open(t, dir)
	t.Cleanup(func() { must(t, reopened.Close()) })
	return reopened
}

func TestMergingDeletesTheOldTables(t *testing.T) {
	db, ids, contents := flushedTables(t)
	must(t, db.mergeTables())
	if tables, err := listFiles(db.badgerFolder(), tableExtension); len(tables) != 1 {
		t.Errorf("the tables are %v, %v", tables, err)
	}
	expect(t, afterCrash(t, db), ids, contents)
	must(t, db.Close())
}

func TestAMergeThatCannotWriteItsTableIsUndone(t *testing.T) {
	db, ids, contents := flushedTables(t)
	// Badger makes a table only where there is no file.
	must(t, os.WriteFile(table.NewFilename(3, db.badgerFolder()), nil, 0o600))
	if err := db.mergeTables(); !errors.Is(err, fault.ErrWritesStopped) {
		t.Fatalf("the merge gives %v", err)
	}
	if _, err := read(db, ids[0]); !errors.Is(err, fault.ErrWritesStopped) {
		t.Errorf("reading a block that the merge dropped gives %v", err)
	}
	if err := db.Close(); !errors.Is(err, fault.ErrWritesStopped) {
		t.Errorf("Close gives %v", err)
	}
	expect(t, afterCrash(t, db), ids, contents)
}

func TestAMergeDoesNotSpreadDamage(t *testing.T) {
	db, ids, contents := flushedTables(t)
	file, err := os.OpenFile(table.NewFilename(1, db.badgerFolder()), os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteAt([]byte("damage"), 10_000)
	must(t, errors.Join(err, file.Close()))
	if err := db.mergeTables(); !errors.Is(err, fault.ErrCorrupt) {
		t.Fatalf("the merge gives %v", err)
	}
	expect(t, afterCrash(t, db), ids[50:], contents[50:])
}

func TestManyFlushedTablesAreMergedUnasked(t *testing.T) {
	db := open(t, t.TempDir())
	for range leastFlushedTables {
		commit(t, db, noise(10))
		must(t, db.reopen())
	}
	ids := commit(t, db, noise(checkEveryBytes))
	for db.needsMerge() {
		_, err := read(db, ids[0])
		must(t, err)
	}
	must(t, db.Close())
}
