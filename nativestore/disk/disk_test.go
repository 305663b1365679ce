package disk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"xpg/nativestore/fault"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Disk {
	t.Helper()
	db, err := Open(dir, Options{Format: 1, NoSync: true, Log: slog.New(slog.DiscardHandler)})
	must(t, err)
	return db
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

// commit stores values with a checksum each, as a caller must.
func commit(t testing.TB, db *Disk, values ...[]byte) (ids []uint64) {
	last, err := db.highestBlockID()
	must(t, err)
	var changes Changes
	for _, value := range values {
		last++
		ids = append(ids, last)
		changes.Put(last, binary.BigEndian.AppendUint32(slices.Clip(value), crc32.ChecksumIEEE(value)))
	}
	changes.SetRoot([]byte("root"))
	must(t, db.Write(&changes, Adding))
	return ids
}

func read(db *Disk, id uint64) (value []byte, err error) {
	err = db.Read(id, func(stored []byte) error {
		end := len(stored) - crc32.Size
		if end < 0 || crc32.ChecksumIEEE(stored[:end]) != binary.BigEndian.Uint32(stored[end:]) {
			return fault.ErrCorrupt
		}
		value = slices.Clone(stored[:end])
		return nil
	})
	return value, err
}

func expect(t *testing.T, db *Disk, ids []uint64, values [][]byte) {
	t.Helper()
	if root, err := db.Root(); string(root) != "root" {
		t.Fatalf("the root is %q, %v", root, err)
	}
	for i, id := range ids {
		if value, err := read(db, id); err != nil || !bytes.Equal(value, values[i]) {
			t.Errorf("the block of %d bytes differs: %v", len(values[i]), err)
		}
	}
}

func TestValuesOfAnySizeSurviveReopening(t *testing.T) {
	// One fills its last chunk exactly.
	values := [][]byte{{}, noise(5000), noise(chunkBytes + 1000), noise(chunkBytes - crc32.Size)}
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, values...)
	must(t, db.Close())
	db = open(t, dir)
	expect(t, db, ids, values)
	must(t, db.Close())
}

func TestOpen(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, noise(1))
	if _, err := Open(dir, Options{Format: 1}); !errors.Is(err, fault.ErrLocked) {
		t.Errorf("a second Open gives %v", err)
	}
	must(t, db.Close())
	// A kill can leave these.
	for _, name := range []string{"00009.mem", "000009.vlog"} {
		must(t, os.WriteFile(filepath.Join(dir, badgerFolder, name), nil, 0o600))
	}
	db = open(t, dir)
	expect(t, db, ids, [][]byte{noise(1)})
	must(t, db.Close())
}

func TestAFolderGetsALaterFormatAtItsFirstWrite(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, noise(1))
	must(t, db.Close())

	later, err := Open(dir, Options{Format: 2})
	must(t, err)
	expect(t, later, ids, [][]byte{noise(1)})
	must(t, later.Close())
	must(t, open(t, dir).Close())

	later, err = Open(dir, Options{Format: 2})
	must(t, err)
	commit(t, later, noise(2))
	must(t, later.Close())
	if _, err := Open(dir, Options{Format: 1}); !errors.Is(err, fault.ErrFormat) {
		t.Errorf("the earlier format gives %v", err)
	}
}

// Readers go on while Compact moves their blocks.
func TestCompactUnderReaders(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	live := commit(t, db, noise(2000), noise(3000))
	var stop atomic.Bool
	var readers sync.WaitGroup
	for _, id := range live {
		readers.Go(func() {
			for ; !stop.Load(); runtime.Gosched() {
				if _, err := read(db, id); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	for range 5 {
		commit(t, db, noise(1<<20))
		_, _, err := db.DeleteWhere(func(id uint64) bool { return !slices.Contains(live, id) })
		must(t, err)
		_, err = db.Compact(0.1)
		must(t, err)
	}
	stop.Store(true)
	readers.Wait()
	if logs := logsWithValues(t, db); len(logs) != 1 {
		t.Errorf("the log is %v", logs)
	}
}

func logsWithValues(t *testing.T, db *Disk) []string {
	logs, err := valueLogs(db.badgerFolder())
	must(t, err)
	return slices.DeleteFunc(logs, func(path string) bool {
		log, err := readWritten(path)
		return err == nil && soundEnd(log) == logHeaderBytes
	})
}

func TestDamageDoesNotSpread(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	// Badger writes the blocks of one commit in any order.
	ids := append(commit(t, db, noise(2000)), commit(t, db, noise(3000), noise(1<<20))...)
	logs, err := valueLogs(db.badgerFolder())
	must(t, errors.Join(err, db.Close()))
	log, err := os.ReadFile(logs[0])
	must(t, err)
	log[1000] ^= 1
	must(t, os.WriteFile(logs[0], log, 0o600))

	db = open(t, dir)
	defer func() { must(t, db.Close()) }()
	expect(t, db, ids[1:2], [][]byte{noise(3000)})
	_, _, err = db.DeleteWhere(func(id uint64) bool { return id == ids[2] })
	must(t, err)
	_, refusal := db.Compact(0.1)
	if _, err := read(db, ids[0]); !errors.Is(err, fault.ErrCorrupt) || !errors.Is(refusal, fault.ErrCorrupt) {
		t.Errorf("the damage went unnoticed: %v", err)
	}
	expect(t, db, ids[1:2], [][]byte{noise(3000)})
}

// Badger reads the ends of its tables as it opens, and trusts them so far as to panic.
func TestDamagedTableIsRefusedAtOpen(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	commit(t, db, noise(1))
	must(t, db.Close())
	tables, err := filepath.Glob(filepath.Join(dir, badgerFolder, "*.sst"))
	must(t, err)
	sound, err := os.ReadFile(tables[0])
	must(t, err)
	try := func(damaged []byte) {
		must(t, os.WriteFile(tables[0], damaged, 0o600))
		db, err := Open(dir, Options{Format: 1, NoSync: true})
		if err == nil {
			// A checksum's own encoding has a few bits that mean nothing.
			expect(t, db, []uint64{1}, [][]byte{noise(1)})
			must(t, db.Close())
		} else if !errors.Is(err, fault.ErrCorrupt) {
			t.Errorf("the table %x gives %v", damaged, err)
		}
	}
	for bit := range 8 * len(sound) {
		flipped := slices.Clone(sound)
		flipped[bit/8] ^= 1 << (bit % 8)
		try(flipped)
	}
	for size := range sound {
		try(sound[:size])
	}
}
