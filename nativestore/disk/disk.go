package disk

import (
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// Options tune a Disk.
type Options struct {
	// Format is the version that is written. A folder of an earlier one gets it at its first Write.
	Format int
	// ReserveBytes is the free space below which writes are refused; 0 suits it to the disk.
	ReserveBytes int64
	NoSync       bool
	// Log hears of failed writes.
	Log *slog.Logger
	// Seam is for tests.
	Seam Seam
}

// Disk is an open data folder.
type Disk struct {
	dir       string
	options   Options
	lock      *folderLock
	space     *space
	failure   *failureLatch
	badgerLog *badgerLog
	witness   *witness
	merger    merger

	// kv is replaced when Badger is reopened, which holds merger.turn, writing and reopening,
	// in that order. Whoever uses kv holds one of them.
	kv        *badger.DB
	reopening sync.RWMutex

	// writing orders Badger's versions.
	writing sync.Mutex
	version uint64
	// hasFormat is set once the FORMAT file is known to name Options.Format.
	hasFormat bool
	// reservedID is the highest that a block may be written with.
	reservedID uint64
	// root is stored again in every version, so that Root can tell if damage hides the newest.
	root []byte
	// collections counts the times that the value log may have moved blocks.
	collections atomic.Uint64
}

// merger merges the tables in the background, when many have been flushed.
type merger struct {
	// turn is held for a step, and to keep steps from running.
	turn    sync.Mutex
	wake    chan struct{}
	closing atomic.Bool
	running sync.WaitGroup
	// uncheckedBytes counts what has been written since the tables were last looked at. Disk.writing guards it.
	uncheckedBytes int
}

// Failure returns fault.ErrWritesStopped, with its cause, once a write has failed.
func (d *Disk) Failure() error { return d.failure.err() }

// CheckSpillSpace returns fault.ErrDiskFull unless a temporary file may grow by so many
// bytes. Temporary files stop half a reserve earlier than commits do, so that a query which
// spills cannot keep the writers out.
func (d *Disk) CheckSpillSpace(bytes int64) error {
	return d.space.check(d.space.reserve + d.space.reserve/2 + bytes)
}

func (d *Disk) badgerFolder() string { return badgerFolderOf(d.dir) }
