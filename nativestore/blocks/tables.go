package blocks

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
	"golang.org/x/sys/unix"
)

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
	return errors.Join(os.Remove(seal), SyncFolder(dir))
}

// tryTables opens each table on Badger's list, as Badger is about to in goroutines
// where a panic would end the process. A crash can leave a part of a table, but not on the list.
func tryTables(dir string) error {
	file, err := os.Open(filepath.Join(dir, badger.ManifestFilename))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	manifest, _, err := badger.ReplayManifestFile(file, 0, badger.Options{})
	if err != nil {
		return fmt.Errorf("%w: %s: %v", ErrCorrupt, file.Name(), err)
	}
	for id := range manifest.Tables {
		path := table.NewFilename(id, dir)
		if err := tryTable(path); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// tryTable first checks the two lengths that end a table, since they have no checksum.
//
//	| blocks | index | its length (4) | checksum | its length (4) |
func tryTable(path string) (err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w: the table is missing", ErrCorrupt)
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	malformed := fmt.Errorf("%w: the table is malformed", ErrCorrupt)
	if info.Size() == 0 {
		return malformed
	}
	data, err := unix.Mmap(int(file.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	defer func() {
		if recover() != nil {
			err = malformed
		}
		err = errors.Join(err, unix.Munmap(data))
	}()
	for end, i := len(data), 0; i < 2; i++ {
		if end < 4 {
			return malformed
		}
		if end -= 4 + int(binary.BigEndian.Uint32(data[end-4:])); end < 0 {
			return malformed
		}
	}
	if _, err := table.OpenInMemoryTable(data, 0, &table.Options{ChkMode: options.OnBlockRead}); err != nil {
		return fmt.Errorf("%w: the table fails its checksum", ErrCorrupt)
	}
	return nil
}

// recoverDamage is deferred around reads of Badger's tables. It follows a few of a
// table's offsets before it has verified them, and panics if they are damaged.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: a table of Badger's cannot be read: %v", ErrCorrupt, cause)
	}
}
