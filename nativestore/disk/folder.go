package disk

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

	"xpg/nativestore/fault"

	"golang.org/x/sys/unix"
)

// formatFile names the format, and is locked by the process that has the folder open.
const formatFile = "FORMAT"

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
		return "", fmt.Errorf("%w: %s", fault.ErrLocked, dir)
	} else if err != nil {
		return "", fmt.Errorf("lock %s: %w", dir, err)
	}
	found, err := io.ReadAll(io.LimitReader(file, 100))
	return strings.TrimSpace(string(found)), err
}

const formatLead = "xpg storage format "

func errFormat(file *os.File, found, want string) error {
	return fmt.Errorf("%w: %s says %q, and this build reads %q", fault.ErrFormat, file.Name(), found, want)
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

// IsDataFolder reports whether Open would find a store in dir, rather than make one.
func IsDataFolder(dir string) bool {
	return slices.ContainsFunc([]string{badgerFolder, witnessFile}, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return !errors.Is(err, fs.ErrNotExist)
	})
}
