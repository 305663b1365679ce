package blocks

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sys/unix"
)

// What a DB keeps in its folder.
const (
	FormatFile   = "FORMAT"
	BadgerFolder = "blocks"
)

// claimFolder locks dir through its FORMAT file, which it checks or writes.
// Closing the file releases the lock.
func claimFolder(dir string, format int) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, FormatFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := claimFormatFile(file, dir, format); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func claimFormatFile(file *os.File, dir string, format int) error {
	if err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return fmt.Errorf("%w: %s", ErrLocked, dir)
	} else if err != nil {
		return fmt.Errorf("lock %s: %w", dir, err)
	}
	found, err := io.ReadAll(io.LimitReader(file, 100))
	if err != nil {
		return err
	}
	want := fmt.Sprintf("xpg storage format %d", format)
	if strings.TrimSpace(string(found)) == want {
		return nil
	}
	if _, err := os.Stat(filepath.Join(dir, BadgerFolder)); len(found) > 0 || err == nil {
		return fmt.Errorf("%w: %s says %q, and this build reads %q",
			ErrFormat, file.Name(), strings.TrimSpace(string(found)), want)
	}
	if _, err := file.WriteString(want + "\n"); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := os.Mkdir(filepath.Join(dir, BadgerFolder), 0o700); err != nil {
		return err
	}
	return errors.Join(SyncFolder(dir), SyncFolder(filepath.Dir(dir)))
}

// SyncFolder makes the names of a folder's files durable.
func SyncFolder(dir string) error {
	folder, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// Badger takes some damage to its list of tables for a write that a crash cut short,
// and deletes the tables that it then does not know. So a clean close leaves the
// list's checksum in this file.
const manifestSeal = "MANIFEST.crc"

func manifestChecksum(dir string) ([]byte, error) {
	manifest, err := os.ReadFile(filepath.Join(dir, badger.ManifestFilename))
	return binary.BigEndian.AppendUint32(nil, crc32.Checksum(manifest, castagnoli)), err
}

func sealManifest(dir string) error {
	sum, err := manifestChecksum(dir)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, manifestSeal), sum, 0o600)
}

func unsealManifest(dir string) error {
	seal := filepath.Join(dir, manifestSeal)
	sealed, err := os.ReadFile(seal)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	// A crash can leave the seal itself unwritten.
	if sum, err := manifestChecksum(dir); err != nil || !bytes.Equal(sum, sealed) && len(bytes.Trim(sealed, "\x00")) > 0 {
		return errors.Join(fmt.Errorf("%w: %s fails its checksum", ErrCorrupt, filepath.Join(dir, badger.ManifestFilename)), err)
	}
	// Only now is every table whole: a crash can leave a part of one, which Badger removes.
	if err := verifyTableEnds(dir); err != nil {
		return err
	}
	return errors.Join(os.Remove(seal), SyncFolder(dir))
}

// verifyTableEnds checks the two lengths that end each of Badger's tables, which have
// no checksum, and which it trusts so far as to panic.
//
//	| blocks | index | its length (4) | checksum | its length (4) |
func verifyTableEnds(dir string) error {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		if err == nil && filepath.Ext(file.Name()) == ".sst" {
			err = verifyTableEnd(filepath.Join(dir, file.Name()))
		}
	}
	return err
}

func verifyTableEnd(path string) error {
	table, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = table.Close() }() // it was only read
	end, err := table.Seek(0, io.SeekEnd)
	var length [4]byte
	for i := 0; i < 2 && err == nil && end >= 4; i++ {
		_, err = table.ReadAt(length[:], end-4)
		end -= 4 + int64(binary.BigEndian.Uint32(length[:]))
	}
	if err == nil && end < 0 {
		return fmt.Errorf("%w: %s is malformed", ErrCorrupt, path)
	}
	return err
}

// removeEmptyLogs clears what a kill can leave while Badger makes or deletes a
// file, and what would fail its next Open.
func removeEmptyLogs(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); ext != ".mem" && ext != logExtension {
			continue
		}
		info, err := file.Info()
		if err == nil && info.Size() == 0 {
			err = os.Remove(filepath.Join(dir, file.Name()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func defaultReserve(dir string) (int64, error) {
	const least, most = 16 << 20, 256 << 20
	var disk unix.Statfs_t
	err := unix.Statfs(dir, &disk)
	return min(max(int64(disk.Blocks*uint64(disk.Bsize)/8), least), most), err
}

// checkSpace refuses a write early, since Badger writes through sparse memory
// maps, where a full disk would end the process.
func (db *DB) checkSpace(needed int64) error {
	var disk unix.Statfs_t
	if err := unix.Statfs(db.dir, &disk); err != nil {
		return fmt.Errorf("measure free space: %w", err)
	}
	if free := int64(disk.Bavail * uint64(disk.Bsize)); free < needed {
		return fmt.Errorf("%w: %d MiB are free, and writing needs %d MiB", ErrDiskFull, free>>20, needed>>20)
	}
	return nil
}
