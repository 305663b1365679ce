package nativestore

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"xpg/nativestore/blocks"
	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
	"xpg/nativestore/ingest"
	"xpg/nativestore/lock"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// FormatVersion names the layout of a data folder. Format 2 can read all that is valid in format 1.
const FormatVersion = 2

// ErrLocked is the fault of a data folder that another process has open. Programs that embed
// the server know it by this name; package fault has the others.
var ErrLocked = fault.ErrLocked

// Options tune a Store. The zero value of each means its default.
type Options struct {
	// CacheBytes bounds the memory of decoded blocks.
	CacheBytes int64
	// ReserveBytes is the free disk space below which writes are refused.
	ReserveBytes int64
	// RecordBytes is the size past which a record splits. Tests make it tiny.
	RecordBytes int
	// SpillBytes is the memory past which a transaction's changes to a space go to disk. Tests make it tiny.
	SpillBytes int
	// NoSync is for a store that will be thrown away.
	NoSync bool
	// NoUpkeep leaves all tidying to Vacuum.
	NoUpkeep bool
	// NoUpgrade leaves the columns of format 1 as they are, for a program that only looks at the folder.
	NoUpgrade bool
	// Logger hears of upgrades, of failed writes, and of failures in background work.
	Logger *slog.Logger
	// Seam lets a test make the disk misbehave.
	Seam disk.Seam
}

// DefaultCacheBytes holds a document of about 120 MB with its indexes.
const DefaultCacheBytes = 512 << 20

// Store is an open data folder.
type Store struct {
	disk    *disk.Disk
	db      *blocks.DB
	dir     string
	options Options
	locks   lock.Table
	claims  claimTable
	commits committer
	upkeep  upkeep

	mu      sync.Mutex
	latest  *snapshot
	pinned  map[*snapshot]int
	columns map[ColumnID]*sharedColumn
}

// sharedColumn is what all the versions of a column share.
type sharedColumn struct {
	// empty is the version with no document, which has the dictionary.
	empty *xmltree.Tree
	lanes ingest.Lanes
}

// TempDir is a folder for spill files. It is emptied at each Open.
func (s *Store) TempDir() string { return filepath.Join(s.dir, "xpg-spill") }

// CheckSpillSpace returns fault.ErrDiskFull unless a file in TempDir may grow by so many bytes.
func (s *Store) CheckSpillSpace(bytes int64) error { return s.disk.CheckSpillSpace(bytes) }

// Written counts the blocks and the bytes written since Open.
func (s *Store) Written() (blocks, bytes int64) { return s.db.Written() }

func (s *Store) sharedColumn(id ColumnID) *sharedColumn {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.columns[id] == nil {
		s.columns[id] = &sharedColumn{empty: xmltree.New(record.NewForest(s.db, record.NewDictionary(), s.options.RecordBytes))}
	}
	return s.columns[id]
}

func (s *Store) columnIn(snapshot *snapshot, id ColumnID) *xmltree.Tree {
	if tree := snapshot.columns[id]; tree != nil {
		return tree
	}
	return s.sharedColumn(id).empty
}

// pin keeps the blocks of a snapshot, or with nil of the latest, until unpin.
func (s *Store) pin(snapshot *snapshot) *snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snapshot = cmp.Or(snapshot, s.latest)
	s.pinned[snapshot]++
	return snapshot
}

func (s *Store) unpin(snapshot *snapshot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pinned[snapshot]--
	if s.pinned[snapshot] == 0 {
		delete(s.pinned, snapshot)
	}
}

// committer makes commits in groups: whoever gets the turn applies all the waiting
// transactions and syncs once.
type committer struct {
	mu      sync.Mutex
	waiting []*commitRequest
	turn    sync.Mutex
}

// commitRequest is a transaction that waits to be committed.
type commitRequest struct {
	writes writes
	// applyTo adds all of the transaction to a snapshot that is being made, or nothing.
	applyTo func(next *snapshot) error
	done    bool
	err     error
}

// upkeep gives space back and keeps value indexes short, in the background.
type upkeep struct {
	stop    context.CancelFunc
	running sync.WaitGroup
	// garbage is set by a delete, a drop or a rollback.
	garbage atomic.Bool

	mu sync.Mutex
	// sweptAt is how many bytes had been written at the last sweep, and liveBytes
	// how many it kept.
	sweptAt, liveBytes int64
	// uncompacted counts the bytes swept since the files were last compacted.
	uncompacted int64
	// wasThorough is set if that was for Vacuum, and left nothing.
	wasThorough bool
	// seenAt is how many bytes had been written at the last look.
	seenAt int64
}

func (u *upkeep) noteGarbage() { u.garbage.Store(true) }

// inUse lists the latest snapshot, and then those that are pinned. The caller holds s.mu.
func (s *Store) inUse() []*snapshot {
	return slices.AppendSeq([]*snapshot{s.latest}, maps.Keys(s.pinned))
}

// lastStored returns the end of a column's last document up to limit, in any snapshot in
// use: a load may be laid over one that still has documents that the latest has lost.
func (s *Store) lastStored(column ColumnID, limit record.Code) (last record.Code, err error) {
	s.mu.Lock()
	snapshots := s.inUse()
	for _, snapshot := range snapshots {
		s.pinned[snapshot]++
	}
	s.mu.Unlock()
	for _, snapshot := range snapshots {
		r := s.columnIn(snapshot, column).NewReader()
		document, _ := r.DocumentAt(limit)
		last, err = max(last, document.End), cmp.Or(err, r.Err())
		s.unpin(snapshot)
	}
	return last, err
}
