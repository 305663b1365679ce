package disk

import (
	"errors"
	"slices"
	"testing"

	"xpg/nativestore/fault"
)

// leaveFree pretends that the disk has so many bytes free, until restore is called.
func leaveFree(t *testing.T, free int64) (restore func()) {
	measure := measureDisk
	measureDisk = func(string) (int64, int64, error) { return 1 << 30, free, nil }
	restore = func() { measureDisk = measure }
	t.Cleanup(restore)
	return restore
}

func TestAFullDiskKeepsBadgerFromOpeningAndClosing(t *testing.T) {
	dir, contents := t.TempDir(), [][]byte{noise(10), noise(5000)}
	db := open(t, dir)
	ids := commit(t, db, contents...)
	restore := leaveFree(t, 0)
	if err := db.Close(); !errors.Is(err, fault.ErrDiskFull) || db.kv.IsClosed() {
		t.Errorf("Close gives %v", err)
	}
	must(t, db.kv.Close())
	if _, err := Open(dir, Options{Format: 1}); !errors.Is(err, fault.ErrDiskFull) {
		t.Errorf("Open gives %v", err)
	}
	restore()
	db = open(t, dir)
	expect(t, db, ids, contents)
	must(t, db.Close())
}

func TestWritesLeaveRoomToMergeTables(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	leaveFree(t, db.space.reserve+2<<20)
	commit(t, db, slices.Repeat([][]byte{noise(smallestLogged / 2)}, 3000)...)
	commit(t, db, noise(10))
	leaveFree(t, db.space.reserve+1<<20)
	if err := db.Write(&Changes{entries: []entry{{[]byte(rootKey), []byte("root")}}}, Adding); !errors.Is(err, fault.ErrDiskFull) {
		t.Errorf("with less room than the tables take, a commit gives %v", err)
	}
}

func TestCompactRewritesOnlyWhatTheDiskHasRoomFor(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	ids := commit(t, db, slices.Repeat([][]byte{noise(1 << 20)}, 10)...)
	_, _, err := db.DeleteWhere(func(id uint64) bool { return id == ids[0] })
	must(t, err)
	before, err := valueLogs(db.badgerFolder())
	must(t, err)
	for _, free := range []int64{6 << 20, 6 << 20, 60 << 20} {
		leaveFree(t, free)
		complete, err := db.Compact(0.05)
		must(t, err)
		after := logsWithValues(t, db)
		if fits := free > 9<<20; complete != fits || slices.Contains(after, before[0]) == fits || len(after) != 1 {
			t.Errorf("with %d MiB free, Compact reports %v and leaves %v", free>>20, complete, after)
		}
	}
}

func TestSpillsStopBeforeCommitsDo(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	leaveFree(t, 2*db.space.reserve)
	must(t, db.CheckSpillSpace(1<<20))
	leaveFree(t, db.space.reserve+2<<20)
	if err := db.CheckSpillSpace(1); !errors.Is(err, fault.ErrDiskFull) {
		t.Errorf("near the reserve, a spill gives %v", err)
	}
	commit(t, db, noise(10))
}
