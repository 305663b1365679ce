package disk

import (
	"errors"
	"slices"
	"testing"

	"xpg/nativestore/fault"
)

// writeAheadLog returns the log of three commits, as Badger wrote it.
// writeAheadLog has four writes: three commits and a reservation of ids.
func writeAheadLog(t testing.TB) []byte {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	for size := range 3 {
		commit(t, db, noise(10+size), noise(2000+size))
	}
	paths, err := listFiles(db.badgerFolder(), memtableExtension)
	must(t, err)
	log, err := readWritten(paths[0])
	must(t, err)
	return log[:soundEnd(log)]
}

func replayed(log []byte) *inspection {
	found := &inspection{soundParts: map[string][]byte{}}
	found.replay("log", log)
	return found
}

func TestATornLogIsNoDamage(t *testing.T) {
	log := writeAheadLog(t)
	if whole := replayed(log); whole.recovered != 4 || whole.valuesEnd.file != 1 || whole.valuesEnd.offset < 6000 {
		t.Fatalf("the whole log gives version %d, and values up to %v", whole.recovered, whole.valuesEnd)
	}
	for size := range log {
		if err := replayed(log[:size]).requireAllWrites(); err != nil {
			t.Errorf("cut at byte %d: %v", size, err)
		}
	}
}

func TestDamageBeforeTheLastWriteIsSeenInTheLogItself(t *testing.T) {
	log := writeAheadLog(t)
	for at := logHeaderBytes; at < len(log); at++ {
		flipped := slices.Clone(log)
		flipped[at] ^= 4
		found := replayed(flipped)
		if err := found.requireAllWrites(); found.recovered == 4 || errors.Is(err, fault.ErrBehind) != (found.recovered < 3) {
			t.Errorf("a flip at byte %d recovers %d writes, and gives %v", at, found.recovered, err)
		}
	}
}

func FuzzLog(f *testing.F) {
	f.Add(writeAheadLog(f))
	f.Fuzz(func(t *testing.T, log []byte) {
		if found := replayed(log); found.recovered > found.completed || len(found.soundParts["log"]) > len(log) {
			t.Errorf("%d writes are recovered of %d", found.recovered, found.completed)
		}
	})
}
