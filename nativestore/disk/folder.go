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

// folderLock is a folder's open FORMAT file.
type folderLock struct{ *os.File }

// Close unlocks the folder outright. Closing the file is not enough: a child process that
// the program is just starting has a copy of it, and would keep the lock for a moment.
func (l *folderLock) Close() error {
	return errors.Join(unix.Flock(int(l.Fd()), unix.LOCK_UN), l.File.Close())
}

// claimFolder locks dir through its FORMAT file, which it checks or writes.
func claimFolder(dir string, format int) (*folderLock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, formatFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	lock := &folderLock{file}
	if err := claimFormatFile(file, dir, format); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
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

func errFormat(file *os.File, found string, format int) error {
	return fmt.Errorf("%w: %s says %q, and this build reads formats up to %d", fault.ErrFormat, file.Name(), found, format)
}

func formatLine(format int) string { return formatLead + strconv.Itoa(format) }

// namesFormatUpTo reports whether a FORMAT file's text names a format or one before it.
func namesFormatUpTo(found string, format int) bool {
	return format > 0 && (found == formatLine(format) || namesFormatUpTo(found, format-1))
}

// markFormat keeps an earlier release from the folder before it is given anything that such a
// release would misread. The file is changed in place, since it is also the lock.
func (d *Disk) markFormat() error {
	d.writing.Lock()
	defer d.writing.Unlock()
	if d.hasFormat {
		return nil
	}
	err := d.failure.guard(func() error {
		if _, err := d.lock.WriteAt([]byte(formatLine(d.options.Format)+"\n"), 0); err != nil {
			return err
		}
		return d.lock.Sync()
	})
	d.hasFormat = err == nil
	return err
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
	if err == nil && strings.HasPrefix(found, formatLead) && !namesFormatUpTo(found, format) {
		err = errFormat(file, found, format)
	}
	lock := &folderLock{file}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

func claimFormatFile(file *os.File, dir string, format int) error {
	found, err := lockAndRead(file)
	if err != nil || namesFormatUpTo(found, format) {
		return err
	}
	if found != "" || IsDataFolder(dir) {
		return errFormat(file, found, format)
	}
	if _, err := file.WriteString(formatLine(format) + "\n"); err != nil {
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
