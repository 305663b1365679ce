package blocks

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"

	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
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
	on, err := disk.Open(dir, disk.Options{Format: 1, NoSync: true})
	must(t, err)
	db, err := New(on, 10_000)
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
		must(t, err)
		if !bytes.Equal(content.(*plainBlock).plain, contents[i]) {
			t.Errorf("the block of %d bytes differs", len(contents[i]))
		}
	}
	if db.cache.size() > db.cache.limit || db.NewID() <= slices.Max(ids) {
		t.Errorf("the cache has %d bytes, and the next id is %d", db.cache.size(), db.NewID())
	}
}

func TestBlocksOfAnySizeSurviveReopening(t *testing.T) {
	contents := []plain{{}, noise(1), noise(5000), bytes.Repeat([]byte("text"), 5000), noise(9 << 20)}
	dir := t.TempDir()
	db := open(t, dir)
	ids := commit(t, db, contents...)
	must(t, db.disk.Close())
	db = open(t, dir)
	expect(t, db, ids, contents)
	must(t, db.disk.Close())
}

func TestSweepSparesWhatIsLiveOrStaged(t *testing.T) {
	db := open(t, t.TempDir())
	defer func() { must(t, db.disk.Close()) }()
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
			if _, err := db.Read(id); (err == nil) != want[i] || err != nil && !errors.Is(err, fault.ErrCorrupt) {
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
			if _, err := unframe(7, damaged); !errors.Is(err, fault.ErrCorrupt) {
				t.Errorf("damage at byte %d gives %v", at, err)
			}
		}
	}
	if _, err := unframe(8, framed); !errors.Is(err, fault.ErrCorrupt) {
		t.Errorf("a frame under another id gives %v", err)
	}
}

func backupOf(t testing.TB, contents []plain) (file []byte, ids []ID) {
	db := open(t, t.TempDir())
	ids = commit(t, db, contents...)
	for backup := db.NewBackup(1, []byte("root"), ids); ; {
		part, err := backup.Next()
		must(t, err)
		if part == nil {
			must(t, db.disk.Close())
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
		return fault.ErrFormat
	}
	return db.Restore(context.Background(), in)
}

func TestBackup(t *testing.T) {
	contents := []plain{noise(300_000), noise(5), noise(600_000)}
	file, ids := backupOf(t, contents)
	db := open(t, t.TempDir())
	defer func() { must(t, db.disk.Close()) }()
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
	f.Cleanup(func() { must(f, db.disk.Close()) })
	f.Fuzz(func(t *testing.T, file []byte) {
		if err := restore(db, file); err != nil && !errors.Is(err, fault.ErrCorrupt) && !errors.Is(err, ErrNotBackup) && !errors.Is(err, fault.ErrFormat) {
			t.Errorf("the fault has no known cause: %v", err)
		}
	})
}

// FuzzFrame gives each frame its right checksum, so as to reach the decoder behind it.
func FuzzFrame(f *testing.F) {
	f.Add(frame(1, []byte("short"))[4:])
	f.Add(frame(1, bytes.Repeat([]byte("text"), 100))[4:])
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := checksum(1, body)
		if _, err := unframe(1, append([]byte{byte(sum >> 24), byte(sum >> 16), byte(sum >> 8), byte(sum)}, body...)); err != nil && !errors.Is(err, fault.ErrCorrupt) {
			t.Errorf("the fault has no known cause: %v", err)
		}
	})
}

func TestIDOfAFailedWriteIsNotUsedAgain(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	commit(t, db)
	must(t, db.disk.Close())

	isBroken := false
	on, err := disk.Open(dir, disk.Options{Format: 1, NoSync: true, Log: slog.New(slog.DiscardHandler), Seam: func(write disk.Write) error {
		if isBroken {
			return syscall.EIO
		}
		return write.Apply()
	}})
	must(t, err)
	db, err = New(on, 10_000)
	must(t, err)
	commit(t, db, noise(10))
	isBroken = true
	batch, lost := db.NewBatch(), noise(20).ref()
	batch.Add(lost)
	if batch.Commit([]byte("root")) == nil {
		t.Fatal("the write did not fail")
	}
	crashed := t.TempDir()
	must(t, os.CopyFS(crashed, os.DirFS(dir)))

	db = open(t, crashed)
	if next := db.NewID(); next <= lost.ID() {
		t.Errorf("the next id is %d, and the failed write had %d", next, lost.ID())
	}
	must(t, db.disk.Close())
}

func TestAScanCannotFlushTheCache(t *testing.T) {
	c := cache{limit: 1 << 20}
	// read reports whether a block was in the cache.
	read := func(ref *Ref) bool {
		if ref.content.Load() != nil {
			ref.used.Store(true)
			return true
		}
		content := &plainBlock{plain: make(plain, 1<<10)}
		ref.content.Store(headerOf(content))
		c.admit(ref, content)
		return false
	}
	hits := func(refs []Ref) (count int) {
		for i := range refs {
			if read(&refs[i]) {
				count++
			}
			read(&refs[i])
		}
		return count
	}
	hot, scanned, next := make([]Ref, 500), make([]Ref, 10_000), make([]Ref, 800)
	hits(hot)
	hits(scanned)
	if got := hits(hot); got != len(hot) {
		t.Errorf("a scan has left %d of %d blocks", got, len(hot))
	}
	hits(next)
	hits(next)
	hits(next)
	if got := hits(next); got != len(next) || c.size() > c.limit {
		t.Errorf("%d of %d blocks that are read again and again have come in, and the cache has %d bytes", got, len(next), c.size())
	}
}
