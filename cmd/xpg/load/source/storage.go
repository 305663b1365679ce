package source

import (
	"context"
	"fmt"
	"io"
	"os"
	"syscall"
)

// spool is one temporary file, with copies of all that must be read twice or out of order.
type spool struct {
	file *os.File
	size int64
}

// add copies a reader to the spool, and returns where it lies.
func (s *spool) add(ctx context.Context, r io.Reader) (*io.SectionReader, error) {
	if s.file == nil {
		file, err := os.CreateTemp("", "xpg-input-")
		if err != nil {
			return nil, spoolError{err}
		}
		s.file = file
		// The open file outlives its name, and goes however the process ends.
		if err := os.Remove(file.Name()); err != nil {
			return nil, spoolError{err}
		}
	}
	start, buffer := s.size, make([]byte, 128<<10)
	for ctx.Err() == nil {
		n, readErr := r.Read(buffer)
		if _, err := s.file.WriteAt(buffer[:n], s.size); err != nil {
			return nil, spoolError{err}
		}
		s.size += int64(n)
		if readErr == io.EOF {
			return io.NewSectionReader(s.file, start, s.size-start), nil
		} else if readErr != nil {
			s.size = start
			return nil, readErr
		}
	}
	return nil, spoolError{ctx.Err()}
}

// spoolError is no fault of the file that was being copied.
type spoolError struct{ cause error }

func (e spoolError) Unwrap() error { return e.cause }

func (e spoolError) Error() string {
	return fmt.Sprintf("cannot make a temporary copy (TMPDIR chooses the folder): %v", e.cause)
}

// openPlain opens a plain file. The flag means nothing for one, and saves package os the
// system calls that set and clear it, which count in a folder of small files.
func openPlain(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// lastOpened keeps one file open, so that a folder may have more archives than a process has descriptors.
type lastOpened struct{ file *os.File }

func (l *lastOpened) close() {
	if l.file != nil {
		_ = l.file.Close() // It was only read.
		l.file = nil
	}
}

// diskFile reads a file by its path.
type diskFile struct {
	path string
	last *lastOpened
}

func (d diskFile) ReadAt(p []byte, offset int64) (n int, err error) {
	if d.last.file == nil || d.last.file.Name() != d.path {
		d.last.close()
		if d.last.file, err = openPlain(d.path); err != nil {
			return 0, err
		}
	}
	return d.last.file.ReadAt(p, offset)
}
