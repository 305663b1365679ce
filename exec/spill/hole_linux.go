package spill

import (
	"os"
	"syscall"
)

// punchHole gives a part of a file back to the disk. Where that fails, the space comes back when the file is closed.
func punchHole(file *os.File, offset, length int64) {
	const keepSize, punch = 0x1, 0x2 // FALLOC_FL_KEEP_SIZE and FALLOC_FL_PUNCH_HOLE
	_ = syscall.Fallocate(int(file.Fd()), keepSize|punch, offset, length)
}
