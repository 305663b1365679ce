package blocks

import "syscall"

// Seam stands between a DB and the disk, so that a test can make the disk misbehave.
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

// writeToLogs makes a write through the seam, if there is one, and under the latch.
func (db *DB) writeToLogs(apply func() error) error {
	if db.options.Seam == nil {
		return db.failure.guard(apply)
	}
	write := Write{Folder: db.badgerFolder(), Apply: apply, log: db.badgerLog}
	return db.failure.guard(func() error { return db.options.Seam(write) })
}
