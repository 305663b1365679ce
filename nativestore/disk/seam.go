package disk

import "syscall"

// Seam stands between a Disk and the disk, so that a test can make the disk misbehave.
// It is given each write to Badger's logs, one at a time. It may apply the write or not,
// change the files, and return an error.
type Seam func(Write) error

// Write is a transaction of Badger's, or its rewriting of a value log file.
type Write struct {
	// Folder holds Badger's files.
	Folder string
	// Apply makes the write, and syncs it.
	Apply func() error

	log *badgerLog
}

// FailValueSync does what Badger does when it cannot sync its value log: it tells its
// logger, and nobody else.
func (w Write) FailValueSync() { w.log.Errorf(valueSyncFailed+": %v\n", syscall.EIO) }
