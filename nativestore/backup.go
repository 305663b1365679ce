package nativestore

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"xpg/nativestore/blocks"
)

// Backup starts a backup of the view's snapshot, without the transaction's own
// changes. It may be read until the view is released.
func (v *View) Backup() (*blocks.Backup, error) {
	live := blockSet{}
	if err := v.snapshot.mark(live.add); err != nil {
		return nil, err
	}
	// A snapshot's blocks are all written, so this needs no batch.
	root := v.snapshot.roots.Write(nil, nil)
	return v.txn.store.db.NewBackup(root, slices.Collect(maps.Keys(live))), nil
}

// IsBackup reports whether a file begins as a backup does.
func IsBackup(file io.Reader) bool {
	_, err := blocks.BackupFormat(bufio.NewReader(file))
	return err == nil
}

// Restore makes a data folder from a backup. dir must be new or empty, and after a
// failure it is as it was.
func Restore(ctx context.Context, dir string, backup io.Reader) error {
	in := bufio.NewReaderSize(backup, 1<<20)
	format, err := blocks.BackupFormat(in)
	if err != nil {
		return err
	}
	if format != FormatVersion {
		return fmt.Errorf("%w: the backup has format %d, and this build reads %d", ErrFormat, format, FormatVersion)
	}
	present, err := os.ReadDir(dir)
	isNew := errors.Is(err, os.ErrNotExist)
	if err != nil && !isNew {
		return err
	}
	if slices.ContainsFunc(present, func(entry os.DirEntry) bool { return entry.Name() != "lost+found" }) {
		return fmt.Errorf("%s is not empty: restore into a new folder", dir)
	}
	db, err := blocks.Open(dir, blocks.Options{Format: FormatVersion})
	if err == nil {
		err = errors.Join(db.Restore(ctx, in), db.Close())
	}
	// A locked folder is another process's.
	if err == nil || errors.Is(err, ErrLocked) {
		return err
	}
	if isNew {
		return errors.Join(err, os.RemoveAll(dir))
	}
	return errors.Join(err, os.RemoveAll(filepath.Join(dir, blocks.BadgerFolder)), os.RemoveAll(filepath.Join(dir, blocks.FormatFile)))
}

// IsDataFolder reports whether Open would find a store in dir, rather than make one.
func IsDataFolder(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, blocks.BadgerFolder))
	return !errors.Is(err, os.ErrNotExist)
}

// SyncFolder makes the names of a folder's files durable.
func SyncFolder(dir string) error { return blocks.SyncFolder(dir) }
