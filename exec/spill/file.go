// Package spill keeps on disk what does not fit in memory. All the sorts, joins and
// cursors of a session share one [File], so they take one descriptor between them.
// A File may be shared between goroutines; a [Buffer] belongs to one.
package spill

import (
	"errors"
	"os"
	"sync"
	"syscall"

	"xpg/internal/sqlerr"
)

// chunkSize is the unit in which a File hands out its space.
const chunkSize = 256 << 10

// Disk is where files may be made.
type Disk interface {
	// TempDir is the folder.
	TempDir() string
	// CheckSpillSpace fails unless so many more bytes may be written there.
	CheckSpillSpace(bytes int64) error
}

// File is a temporary file, which exists only while a Buffer has data in it. It has
// no name, so a crash leaves nothing behind.
type File struct {
	disk Disk

	mu   sync.Mutex
	file *os.File
	// chunks counts those in the file, and free lists the ones that no Buffer has.
	chunks int64
	free   []int64
}

// NewFile returns a File. It touches the disk only at the first write.
func NewFile(disk Disk) *File { return &File{disk: disk} }

// take returns an unused chunk's number, and the file, which stays open until the chunk is given back.
func (f *File) take() (*os.File, int64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if last := len(f.free) - 1; last >= 0 {
		chunk := f.free[last]
		f.free = f.free[:last]
		return f.file, chunk, nil
	}
	if f.file == nil {
		file, err := os.CreateTemp(f.disk.TempDir(), "spill-")
		if err != nil {
			return nil, 0, err
		}
		if err := os.Remove(file.Name()); err != nil {
			return nil, 0, errors.Join(err, file.Close())
		}
		f.file = file
	}
	f.chunks++
	return f.file, f.chunks - 1, nil
}

func (f *File) giveBack(chunks []int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.free = append(f.free, chunks...)
	if int64(len(f.free)) < f.chunks {
		for _, chunk := range chunks {
			punchHole(f.file, chunk*chunkSize, chunkSize)
		}
		return
	}
	f.closeFile()
}

func (f *File) closeFile() {
	if f.file != nil {
		_ = f.file.Close() // nothing in it is wanted any more
	}
	f.file, f.chunks, f.free = nil, 0, nil
}

// Close gives up the file even if a Buffer was never reset. Its Buffers must not be used again.
func (f *File) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closeFile()
}

func ioError(err error) error {
	code := sqlerr.IOError
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		code = sqlerr.DiskFull
	}
	return sqlerr.New(code, "could not use a temporary file: %w", err)
}
