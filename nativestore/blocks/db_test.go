package blocks

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

type plain []byte

type plainBlock struct {
	Header
	plain
}

func (p plain) Encode(dst []byte) []byte { return append(dst, p...) }

func (p plain) MemorySize() int { return len(p) }

func (p plain) ref() *Ref { return NewRef(&plainBlock{plain: p}) }

func decodePlain(b []byte) (Content, error) { return &plainBlock{plain: b}, nil }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *DB {
	t.Helper()
	db, err := Open(dir, Options{Format: 1, NoSync: true, CacheBytes: 10_000})
	must(t, err)
	return db
}

func noise(size int) plain {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

func commit(t testing.TB, db *DB, contents ...plain) (ids []ID) {
	batch := db.NewBatch()
	for _, content := range contents {
		ref := content.ref()
		batch.Add(ref)
		ids = append(ids, ref.ID())
	}
	must(t, batch.Commit([]byte("root")))
	return ids
}

func expect(t *testing.T, db *DB, ids []ID, contents []plain) {
	t.Helper()
	if root, err := db.Root(); string(root) != "root" {
		t.Fatalf("the root is %q, %v", root, err)
	}
	for i, id := range ids {
		content, err := RefTo(id).Load(db, decodePlain)
		if must(t, err); !bytes.Equal(content.(*plainBlock).plain, contents[i]) {
			t.Errorf("the block of %d bytes differs", len(contents[i]))
		}
	}
	if db.cache.size > db.cache.limit || db.NewID() <= slices.Max(ids) {
		t.Errorf("the cache has %d bytes, and the next id is %d", db.cache.size, db.NewID())
	}
}

func TestBlocksOfAnySizeSurviveReopening(t *testing.T) {
	contents := []plain{{}, noise(1), noise(5000), bytes.Repeat([]byte("text"), 5000), noise(chunkBytes + 1000)}
	// One frame fills its last chunk exactly.
	exact := noise(chunkBytes)
	for len(frame(1, exact)) > chunkBytes {
		exact = exact[:len(exact)-(len(frame(1, exact))-chunkBytes)]
	}
	contents = append(contents, exact)
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, contents...)
	must(t, db.Close())
	db = open(t, dir)
	expect(t, db, ids, contents)
	must(t, db.Close())
}

func TestSweepSparesWhatIsLiveOrStaged(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	ids, stager := commit(t, db, noise(10), noise(20)), db.NewStager()
	staged := noise(30).ref()
	for stager.Stage(staged); stager.queue == nil; {
		stager.Stage(noise(40).ref())
	}
	must(t, stager.Wait())
	for _, want := range [][]bool{{true, false, true}, {true, false, false}} {
		_, _, err := db.Sweep(db.Horizon(), func(id ID) bool { return id == ids[0] })
		must(t, err)
		for i, id := range append(ids, staged.ID()) {
			if _, err := db.Read(id); (err == nil) != want[i] || err != nil && !errors.Is(err, ErrCorrupt) {
				t.Errorf("reading block %d gives %v", id, err)
			}
		}
		stager.Release()
	}
}

func TestEveryDamagedFrameIsRefused(t *testing.T) {
	framed := frame(7, bytes.Repeat([]byte("text"), 100))
	for at := range framed {
		flipped := slices.Clone(framed)
		flipped[at] ^= 1
		for _, damaged := range [][]byte{flipped, framed[:at]} {
			if _, err := unframe(7, damaged); !errors.Is(err, ErrCorrupt) {
				t.Errorf("damage at byte %d gives %v", at, err)
			}
		}
	}
	if _, err := unframe(8, framed); !errors.Is(err, ErrCorrupt) {
		t.Errorf("a frame under another id gives %v", err)
	}
}

func TestOpen(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, noise(1))
	if _, err := Open(dir, Options{Format: 1}); !errors.Is(err, ErrLocked) {
		t.Errorf("a second Open gives %v", err)
	}
	must(t, db.Close())
	if _, err := Open(dir, Options{Format: 2}); !errors.Is(err, ErrFormat) {
		t.Errorf("another format gives %v", err)
	}
	// A kill can leave these.
	for _, name := range []string{"00009.mem", "000009.vlog"} {
		must(t, os.WriteFile(filepath.Join(dir, badgerFolder, name), nil, 0o600))
	}
	db = open(t, dir)
	expect(t, db, ids, []plain{noise(1)})
	must(t, db.Close())
}

func backupOf(t testing.TB, contents []plain) (file []byte, ids []ID) {
	db := open(t, t.TempDir())
	ids = commit(t, db, contents...)
	for backup := db.NewBackup([]byte("root"), ids); ; {
		part, err := backup.Next()
		if must(t, err); part == nil {
			must(t, db.Close())
			return file, ids
		}
		file = append(file, part...)
	}
}

func restore(db *DB, file []byte) error {
	in := bufio.NewReader(bytes.NewReader(file))
	if format, err := BackupFormat(in); err != nil {
		return err
	} else if format != 1 {
		return ErrFormat
	}
	return db.Restore(context.Background(), in)
}

func TestBackup(t *testing.T) {
	contents := []plain{noise(300_000), noise(5), noise(600_000)}
	file, ids := backupOf(t, contents)
	db := open(t, t.TempDir())
	defer func() { must(t, db.Close()) }()
	must(t, restore(db, file))
	expect(t, db, ids, contents)

	file, _ = backupOf(t, []plain{noise(5), noise(6)})
	for at := range file {
		flipped := slices.Clone(file)
		flipped[at] ^= 0x81
		if restore(db, flipped) == nil || restore(db, file[:at]) == nil {
			t.Errorf("damage at byte %d went unnoticed", at)
		}
	}
	if restore(db, append(file, 0)) == nil {
		t.Error("a byte too many went unnoticed")
	}
}

func FuzzRestore(f *testing.F) {
	file, _ := backupOf(f, []plain{noise(5), bytes.Repeat([]byte("text"), 100)})
	f.Add(file)
	db := open(f, f.TempDir())
	f.Cleanup(func() { must(f, db.Close()) })
	f.Fuzz(func(t *testing.T, file []byte) {
		if err := restore(db, file); err != nil && !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNotBackup) && !errors.Is(err, ErrFormat) {
			t.Errorf("the fault has no known cause: %v", err)
		}
	})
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
				if _, err := db.Read(id); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	for range 5 {
		commit(t, db, noise(1<<20))
		_, _, err := db.Sweep(db.Horizon(), func(id ID) bool { return slices.Contains(live, id) })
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

func logsWithValues(t *testing.T, db *DB) []string {
	logs, err := db.logFiles()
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
	logs, err := db.logFiles()
	must(t, errors.Join(err, db.Close()))
	log, err := os.ReadFile(logs[0])
	must(t, err)
	log[1000] ^= 1
	must(t, os.WriteFile(logs[0], log, 0o600))

	db = open(t, dir)
	defer func() { must(t, db.Close()) }()
	expect(t, db, ids[1:2], []plain{noise(3000)})
	_, _, err = db.Sweep(db.Horizon(), func(id ID) bool { return id != ids[2] })
	must(t, err)
	_, refusal := db.Compact(0.1)
	if _, err := db.Read(ids[0]); !errors.Is(err, ErrCorrupt) || !errors.Is(refusal, ErrCorrupt) {
		t.Errorf("the damage went unnoticed: %v", err)
	}
	expect(t, db, ids[1:2], []plain{noise(3000)})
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
			expect(t, db, []ID{1}, []plain{noise(1)})
			must(t, db.Close())
		} else if !errors.Is(err, ErrCorrupt) {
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
