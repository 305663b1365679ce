package disk

import (
	"cmp"
	"fmt"
	"sync/atomic"

	"xpg/nativestore/fault"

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

// space keeps the reserve of a data folder's disk.
type space struct {
	dir string
	// reserve is the free space below which writes are refused.
	reserve int64
	// tableBytes is the size of all Badger's tables, as last seen.
	tableBytes atomic.Int64
}

// measureDisk is a variable so that tests can fill the disk.
var measureDisk = func(dir string) (size, free int64, err error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return 0, 0, fmt.Errorf("measure free space: %w", err)
	}
	return int64(disk.Blocks * uint64(disk.Bsize)), int64(disk.Bavail * uint64(disk.Bsize)), nil
}

// newSpace suits the reserve to the disk, if it is 0.
func newSpace(dir string, reserve int64) (*space, error) {
	const least, most = 16 << 20, 256 << 20
	size, _, err := measureDisk(dir)
	return &space{dir: dir, reserve: cmp.Or(reserve, min(max(size/8, least), most))}, err
}

// check adds to what is needed the room for merging tables, without which no
// space could be given back. Small blocks lie in the tables, so that can be much.
func (s *space) check(needed int64) error {
	return s.checkToCopy(needed, memtableExtension, tableExtension)
}

// checkToCopy asks for some bytes, and room to write some kinds of files again.
func (s *space) checkToCopy(needed int64, extensions ...string) error {
	_, free, err := measureDisk(s.dir)
	if err != nil || free-unmergedBytes-s.tableBytes.Load() >= needed {
		return err
	}
	copied, _ := s.usedBy(extensions...)
	needed += copied
	if free < needed {
		return fmt.Errorf("%w: %d MiB are free, and writing needs %d MiB", fault.ErrDiskFull, free>>20, (needed+1<<20-1)>>20)
	}
	return nil
}

// usedBy measures Badger's files of some kinds.
func (s *space) usedBy(extensions ...string) (total, largest int64) {
	paths, _ := listFiles(badgerFolderOf(s.dir), extensions...) // Badger reports a folder that cannot be read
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
