package blocks

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// What a DB keeps in its folder.
const (
	formatFile   = "FORMAT"
	badgerFolder = "blocks"
)

// claimFolder locks dir through its FORMAT file, which it checks or writes.
// Closing the file releases the lock.
func claimFolder(dir string, format int) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, formatFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := claimFormatFile(file, dir, format); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// lockAndRead locks a folder through its open FORMAT file, and returns what that says.
func lockAndRead(file *os.File) (string, error) {
	dir := filepath.Dir(file.Name())
	if err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return "", fmt.Errorf("%w: %s", ErrLocked, dir)
	} else if err != nil {
		return "", fmt.Errorf("lock %s: %w", dir, err)
	}
	found, err := io.ReadAll(io.LimitReader(file, 100))
	return strings.TrimSpace(string(found)), err
}

const formatLead = "xpg storage format "

func errFormat(file *os.File, found, want string) error {
	return fmt.Errorf("%w: %s says %q, and this build reads %q", ErrFormat, file.Name(), found, want)
}

// lockForReading locks a folder that may be damaged, and writes nothing. It refuses only a
// FORMAT file that plainly names another format.
func lockForReading(dir string, format int) (io.Closer, error) {
	file, err := os.Open(filepath.Join(dir, formatFile))
	if errors.Is(err, fs.ErrNotExist) {
		return io.NopCloser(nil), nil
	} else if err != nil {
		return nil, err
	}
	found, err := lockAndRead(file)
	if want := formatLead + strconv.Itoa(format); err == nil && strings.HasPrefix(found, formatLead) && found != want {
		err = errFormat(file, found, want)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func claimFormatFile(file *os.File, dir string, format int) error {
	found, err := lockAndRead(file)
	want := formatLead + strconv.Itoa(format)
	if err != nil || found == want {
		return err
	}
	if found != "" || IsDataFolder(dir) {
		return errFormat(file, found, want)
	}
	if _, err := file.WriteString(want + "\n"); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := os.Mkdir(filepath.Join(dir, badgerFolder), 0o700); err != nil {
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

// IsDataFolder reports whether Open would find a store in dir, rather than make one.
func IsDataFolder(dir string) bool {
	return slices.ContainsFunc([]string{badgerFolder, witnessFile}, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return !errors.Is(err, fs.ErrNotExist)
	})
}

// Create opens a DB in a folder that is new or empty, has fill write it, and closes it.
// After a failure the folder is as it was.
func Create(dir string, opts Options, fill func(*DB) error) error {
	present, err := os.ReadDir(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err != nil && !isNew {
		return err
	}
	if slices.ContainsFunc(present, func(entry os.DirEntry) bool { return entry.Name() != "lost+found" }) {
		return fmt.Errorf("%s is not empty: name a new folder", dir)
	}
	db, err := Open(dir, opts)
	if errors.Is(err, ErrLocked) {
		return err // the folder is another process's
	}
	if err == nil {
		err = errors.Join(fill(db), db.Close())
	}
	if err == nil {
		return nil
	}
	if isNew {
		return errors.Join(err, os.RemoveAll(dir))
	}
	for _, name := range []string{badgerFolder, witnessFile, formatFile} {
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
	}
	return err
}
