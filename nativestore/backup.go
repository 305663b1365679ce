package nativestore

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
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
	return blocks.Create(dir, blocks.Options{Format: FormatVersion}, func(db *blocks.DB) error { return db.Restore(ctx, in) })
}

// IsDataFolder reports whether Open would find a store in dir, rather than make one.
func IsDataFolder(dir string) bool { return blocks.IsDataFolder(dir) }

// SyncFolder makes the names of a folder's files durable.
func SyncFolder(dir string) error { return blocks.SyncFolder(dir) }
