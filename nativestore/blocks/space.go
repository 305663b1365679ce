package blocks

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// Badger writes through sparse memory maps, where a full disk ends the process. So
// each step that has it write first makes sure of the space.

const (
	// slackBytes covers Badger's small files, and the first pages of its new ones.
	slackBytes = 1 << 20
	// unmergedBytes is more than the memtables take, with the tables that the merger has yet to see.
	unmergedBytes = 128 << 20
)

// measureDisk is a variable so that tests can fill the disk.
var measureDisk = func(dir string) (size, free int64, err error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return 0, 0, fmt.Errorf("measure free space: %w", err)
	}
	return int64(disk.Blocks * uint64(disk.Bsize)), int64(disk.Bavail * uint64(disk.Bsize)), nil
}

func defaultReserve(dir string) (int64, error) {
	const least, most = 16 << 20, 256 << 20
	size, _, err := measureDisk(dir)
	return min(max(size/8, least), most), err
}

// CheckSpillSpace returns ErrDiskFull unless a temporary file may grow by so many bytes.
// Temporary files stop half a reserve earlier than commits do, so that a query which
// spills cannot keep the writers out.
func (db *DB) CheckSpillSpace(bytes int64) error {
	return db.checkSpace(db.options.ReserveBytes + db.options.ReserveBytes/2 + bytes)
}

// checkSpace adds to what is needed the room for merging tables, without which no
// space could be given back. Small blocks lie in the tables, so that can be much.
func (db *DB) checkSpace(needed int64) error {
	return db.checkSpaceToCopy(needed, memtableExtension, tableExtension)
}

// checkSpaceToCopy asks for some bytes, and room to write some kinds of files again.
func (db *DB) checkSpaceToCopy(needed int64, extensions ...string) error {
	_, free, err := measureDisk(db.dir)
	if err != nil || free-unmergedBytes-db.merger.tableBytes.Load() >= needed {
		return err
	}
	copied, _ := db.diskUse(extensions...)
	needed += copied
	if free < needed {
		return fmt.Errorf("%w: %d MiB are free, and writing needs %d MiB", ErrDiskFull, free>>20, (needed+1<<20-1)>>20)
	}
	return nil
}

// diskUse measures Badger's files of some kinds.
func (db *DB) diskUse(extensions ...string) (total, largest int64) {
	paths, _ := listFiles(db.badgerFolder(), extensions...) // Badger reports a folder that cannot be read
	for _, path := range paths {
		size := allocated(path)
		total, largest = total+size, max(largest, size)
	}
	return total, largest
}

// allocated is a file's size without its holes, or 0 if it has gone.
func allocated(path string) int64 {
	var info unix.Stat_t
	if unix.Stat(path, &info) != nil {
		return 0
	}
	return info.Blocks * 512
}
