package disk

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

// witnessFile holds the version of the last write that Badger completed. Badger takes
// damage to its logs for a write that a crash cut short, so it cannot tell by itself
// that commits are missing.
//
//	| version (8, big-endian) | CRC-32C (4) |
//
// The file is written after each write is durable and before it is acknowledged, so it is
// never ahead. No commit needs it in order to survive, so none waits for it to be synced.
const (
	witnessFile      = "COMMITTED"
	witnessBytes     = 12
	witnessSyncDelay = 50 * time.Millisecond
)

// readWitness returns 0 if the file is missing, as in a folder of the first release, or damaged.
func readWitness(dir string, log *slog.Logger) (version uint64, err error) {
	path := filepath.Join(dir, witnessFile)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(content) == 0 {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	if len(content) != witnessBytes || crc32.Checksum(content[:8], castagnoli) != binary.BigEndian.Uint32(content[8:]) {
		log.Warn("the number of the last commit is damaged, so the logs cannot be held against it", "file", path)
		return 0, nil
	}
	return binary.BigEndian.Uint64(content), nil
}

// witness keeps the witnessFile of an open Disk.
type witness struct {
	file        *os.File
	failure     *failureLatch
	syncs       bool
	syncPending atomic.Bool
}

// open makes the file say version, durably.
func (w *witness) open(dir string, version uint64) error {
	file, err := os.OpenFile(filepath.Join(dir, witnessFile), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	w.file = file
	err = errors.Join(w.write(version), file.Truncate(witnessBytes))
	if err == nil && w.syncs {
		err = errors.Join(file.Sync(), SyncFolder(dir))
	}
	if err != nil {
		return errors.Join(err, file.Close())
	}
	return nil
}

func (w *witness) write(version uint64) error {
	content := binary.BigEndian.AppendUint64(make([]byte, 0, witnessBytes), version)
	_, err := w.file.WriteAt(binary.BigEndian.AppendUint32(content, crc32.Checksum(content, castagnoli)), 0)
	return err
}

// record notes a completed write, and has the file synced soon.
func (w *witness) record(version uint64) error {
	if err := w.write(version); err != nil {
		w.failure.trip(err)
		return w.failure.err()
	}
	if w.syncs && !w.syncPending.Swap(true) {
		time.AfterFunc(witnessSyncDelay, w.syncInBackground)
	}
	return nil
}

func (w *witness) syncInBackground() {
	w.syncPending.Store(false)
	if err := w.file.Sync(); err != nil && !errors.Is(err, os.ErrClosed) {
		w.failure.trip(err)
	}
}

func (w *witness) close() (err error) {
	if w.syncs {
		err = w.file.Sync()
	}
	return errors.Join(err, w.file.Close())
}
