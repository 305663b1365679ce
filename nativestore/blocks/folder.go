package blocks

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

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
