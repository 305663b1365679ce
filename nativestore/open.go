package nativestore

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"xpg/nativestore/blocks"
	"xpg/nativestore/disk"
	"xpg/nativestore/record"
)

// Open opens a data folder, making it if need be. It upgrades one of format 1, and tells the logger how far it has come.
func Open(dir string, options Options) (*Store, error) {
	options.RecordBytes = min(cmp.Or(options.RecordBytes, record.DefaultRecordBytes), 4*record.DefaultRecordBytes)
	options.Logger = cmp.Or(options.Logger, slog.Default())
	folder, err := disk.Open(dir, disk.Options{
		Format: FormatVersion, NoSync: options.NoSync, ReserveBytes: options.ReserveBytes, Log: options.Logger, Seam: options.Seam,
	})
	if err != nil {
		return nil, err
	}
	s := &Store{disk: folder, dir: dir, options: options, pinned: map[*snapshot]int{}, columns: map[ColumnID]*sharedColumn{}}
	s.db, err = blocks.New(folder, cmp.Or(options.CacheBytes, DefaultCacheBytes))
	if err == nil {
		err = s.readLatest()
	}
	if err == nil {
		err = errors.Join(os.RemoveAll(s.TempDir()), os.Mkdir(s.TempDir(), 0o700))
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open %s: %w", dir, err), folder.Close())
	}
	if !options.NoUpgrade {
		s.upgrade()
	}
	if !options.NoUpkeep {
		s.readAhead()
	}
	s.startUpkeep()
	return s, nil
}

func (s *Store) readLatest() error {
	root, err := s.db.Root()
	if err != nil {
		return err
	}
	if root == nil {
		s.latest = emptySnapshot(s.db)
		batch := s.db.NewBatch()
		return batch.Commit(s.latest.roots.Write(batch, nil))
	}
	s.latest, err = readSnapshot(s.db, root, func(id ColumnID) record.Forest { return s.sharedColumn(id).empty.Forest })
	return err
}

// readAhead spares the first queries the reads that each would have to make one after another. It takes a few milliseconds at most.
func (s *Store) readAhead() {
	const mostBlocks, blockBytes, shareOfCache = 256, 16 << 10, 4
	left := int(min(mostBlocks, cmp.Or(s.options.CacheBytes, DefaultCacheBytes)/shareOfCache/blockBytes))
	for _, tree := range s.latest.columns {
		if left > 0 && tree.Unreadable == nil {
			left -= tree.ReadAhead(left)
		}
	}
}

// Close stops background work and releases the folder. No transaction may be in use.
func (s *Store) Close() error {
	s.stopUpkeep()
	return s.disk.Close()
}
