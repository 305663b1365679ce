package nativestore

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/disk"
	"xpg/nativestore/fault"
)

// FormatVersion names the layout of a data folder.
const FormatVersion = 1

// ErrLocked is the fault of a data folder that another process has open. Programs that embed
// the server know it by this name; package fault has the others.
var ErrLocked = fault.ErrLocked

// SpaceID names an ordered space of keys and values, and ColumnID an xml column.
// Callers choose them. Either exists, empty, before its first write.
type (
	SpaceID  uint64
	ColumnID uint64
)

// Options tune a Store. The zero value of each means its default.
type Options struct {
	// CacheBytes bounds the memory of decoded blocks.
	CacheBytes int64
	// ReserveBytes is the free disk space below which writes are refused.
	ReserveBytes int64
	// RecordBytes is the size past which a record splits. Tests make it tiny.
	RecordBytes int
	// NoSync is for a store that will be thrown away.
	NoSync bool
	// NoUpkeep leaves all tidying to Vacuum.
	NoUpkeep bool
	// Logger hears of failed writes, and of failures in background work.
	Logger *slog.Logger
	// Seam lets a test make the disk misbehave.
	Seam disk.Seam
}

const (
	// DefaultCacheBytes holds a document of about 120 MB with its indexes.
	DefaultCacheBytes  = 512 << 20
	defaultRecordBytes = 16 << 10
)

// Store is an open data folder.
type Store struct {
	disk    *disk.Disk
	db      *blocks.DB
	dir     string
	options Options
	locks   lockTable
	commits committer
	upkeep  upkeep

	mu      sync.Mutex
	latest  *state
	pinned  map[*state]int
	columns map[ColumnID]*Tree // the empty version of each column in use
}

// state is what one commit left: a snapshot.
type state struct {
	spaces  map[SpaceID]btree.Tree
	columns map[ColumnID]*Tree
	// roots is the stored form of the two maps:
	//
	//	| 's' | space (8, big-endian) |   ->  see btree.Tree.Write
	//	| 'c' | column (8, big-endian) |  ->  see Tree.write
	roots btree.Tree
}

func rootKey(kind byte, id uint64) string {
	return string(binary.BigEndian.AppendUint64([]byte{kind}, id))
}

// Open opens a data folder, making it if need be.
func Open(dir string, options Options) (*Store, error) {
	options.RecordBytes = min(cmp.Or(options.RecordBytes, defaultRecordBytes), 4*defaultRecordBytes)
	options.Logger = cmp.Or(options.Logger, slog.Default())
	folder, err := disk.Open(dir, disk.Options{
		Format: FormatVersion, NoSync: options.NoSync, ReserveBytes: options.ReserveBytes, Log: options.Logger, Seam: options.Seam,
	})
	if err != nil {
		return nil, err
	}
	s := &Store{disk: folder, dir: dir, options: options, pinned: map[*state]int{}, columns: map[ColumnID]*Tree{}}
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
	s.startUpkeep()
	return s, nil
}

func (s *Store) readLatest() error {
	root, err := s.db.Root()
	if err != nil {
		return err
	}
	if root == nil {
		s.latest = emptyState(s.db)
		batch := s.db.NewBatch()
		return batch.Commit(s.latest.roots.Write(batch, nil))
	}
	s.latest, err = readState(s.db, root, func(id ColumnID) *column { return s.emptyColumn(id).column })
	return err
}

func emptyState(db *blocks.DB) *state {
	return &state{spaces: map[SpaceID]btree.Tree{}, columns: map[ColumnID]*Tree{}, roots: btree.New(db)}
}

// readState reads the spaces and columns that a root lists. shared gives what all the versions of a column share.
func readState(db *blocks.DB, root []byte, shared func(ColumnID) *column) (*state, error) {
	read, in := emptyState(db), codec.NewReader(string(root))
	read.roots = btree.Read(db, &in)
	cursor := read.roots.Cursor()
	for found := cursor.Seek(""); found; found = cursor.Next() {
		entry := cursor.Entry()
		if len(entry.Key) != len(rootKey('s', 0)) {
			return nil, fault.Damage("the list of tables and columns is malformed")
		}
		id := binary.BigEndian.Uint64([]byte(entry.Key[1:]))
		if entry.Key[0] == 's' {
			in := codec.NewReader(entry.Value)
			read.spaces[SpaceID(id)] = btree.Read(db, &in)
			continue
		}
		tree, err := readTree(db, shared(ColumnID(id)), entry.Value)
		if err != nil {
			return nil, err
		}
		read.columns[ColumnID(id)] = tree
	}
	return read, cursor.Err()
}

// Close stops background work and releases the folder. No transaction may be in use.
func (s *Store) Close() error {
	s.stopUpkeep()
	return s.disk.Close()
}

// TempDir is a folder for spill files. It is emptied at each Open.
func (s *Store) TempDir() string { return filepath.Join(s.dir, "xpg-spill") }

// CheckSpillSpace returns fault.ErrDiskFull unless a file in TempDir may grow by so many bytes.
func (s *Store) CheckSpillSpace(bytes int64) error { return s.disk.CheckSpillSpace(bytes) }

// Written counts the blocks and the bytes written since Open.
func (s *Store) Written() (blocks, bytes int64) { return s.db.Written() }

func (s *Store) emptyColumn(id ColumnID) *Tree {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.columns[id] == nil {
		s.columns[id] = emptyTree(s.db, &column{dictionary: newDictionary(), recordBytes: s.options.RecordBytes})
	}
	return s.columns[id]
}

func (s *Store) columnIn(snapshot *state, id ColumnID) *Tree {
	if tree := snapshot.columns[id]; tree != nil {
		return tree
	}
	return s.emptyColumn(id)
}

// pin keeps the blocks of a snapshot, or with nil of the latest, until unpin.
func (s *Store) pin(snapshot *state) *state {
	s.mu.Lock()
	defer s.mu.Unlock()
	snapshot = cmp.Or(snapshot, s.latest)
	s.pinned[snapshot]++
	return snapshot
}

func (s *Store) unpin(snapshot *state) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pinned[snapshot]--; s.pinned[snapshot] == 0 {
		delete(s.pinned, snapshot)
	}
}
