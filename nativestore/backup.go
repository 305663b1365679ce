package nativestore

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"slices"

	"xpg/nativestore/blocks"
	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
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
	return v.txn.store.db.NewBackup(FormatVersion, root, slices.Collect(maps.Keys(live))), nil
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
	if format < 1 || format > FormatVersion {
		return fmt.Errorf("%w: the backup has format %d, and this build reads up to %d", fault.ErrFormat, format, FormatVersion)
	}
	return createFolder(dir, nil, func(db *blocks.DB) error { return db.Restore(ctx, in) })
}

// createFolder has fill write the blocks of a folder that is new or empty. After a failure the folder is as it was.
func createFolder(dir string, log *slog.Logger, fill func(*blocks.DB) error) error {
	return disk.Create(dir, disk.Options{Format: FormatVersion, Log: log}, func(folder *disk.Disk) error {
		const cacheBytes = 64 << 20
		db, err := blocks.New(folder, cacheBytes)
		if err != nil {
			return err
		}
		return fill(db)
	})
}

// IsDataFolder reports whether Open would find a store in dir, rather than make one.
func IsDataFolder(dir string) bool { return disk.IsDataFolder(dir) }

// SyncFolder makes the names of a folder's files durable.
func SyncFolder(dir string) error { return disk.SyncFolder(dir) }
