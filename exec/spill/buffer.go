package spill

import (
	"os"

	"xpg/internal/types"
)

// Buffer is a run of bytes on disk, which grows at its end and is read anywhere.
type Buffer struct {
	owner  *File
	file   *os.File
	chunks []int64
	size   int64
	total  int64
}

// NewBuffer returns an empty Buffer. The caller must Reset it when it is done.
func (f *File) NewBuffer() Buffer { return Buffer{owner: f} }

// Size is the offset at which the next Append writes.
func (b *Buffer) Size() int64 { return b.size }

// Written counts every byte that was ever appended.
func (b *Buffer) Written() int64 { return b.total }

// Append writes data, if the disk has room to spare. After a failure only Reset may follow.
func (b *Buffer) Append(data []byte) error {
	for len(data) > 0 {
		within := b.size % chunkSize
		part := data[:min(int64(len(data)), chunkSize-within)]
		if err := b.owner.disk.CheckSpillSpace(int64(len(part))); err != nil {
			return err
		}
		if b.size == int64(len(b.chunks))*chunkSize {
			file, chunk, err := b.owner.take()
			if err != nil {
				return ioError(err)
			}
			b.file, b.chunks = file, append(b.chunks, chunk)
		}
		if _, err := b.file.WriteAt(part, b.place(b.size)); err != nil {
			return ioError(err)
		}
		b.size += int64(len(part))
		b.total += int64(len(part))
		data = data[len(part):]
	}
	return nil
}

// place returns where in the file a byte of the buffer is.
func (b *Buffer) place(offset int64) int64 {
	return b.chunks[offset/chunkSize]*chunkSize + offset%chunkSize
}

// ReadAt fills data with bytes that have been appended.
func (b *Buffer) ReadAt(data []byte, offset int64) error {
	for len(data) > 0 {
		part := data[:min(int64(len(data)), chunkSize-offset%chunkSize)]
		if _, err := b.file.ReadAt(part, b.place(offset)); err != nil {
			return ioError(err)
		}
		data, offset = data[len(part):], offset+int64(len(part))
	}
	return nil
}

// ReadString is ReadAt into new memory, so that decoded values may point into it.
func (b *Buffer) ReadString(offset int64, length int) (string, error) {
	data := make([]byte, length)
	if err := b.ReadAt(data, offset); err != nil {
		return "", err
	}
	return types.OwnedText(data).Text(), nil
}

// Reset empties the buffer, and gives its space back.
func (b *Buffer) Reset() {
	if len(b.chunks) > 0 {
		b.owner.giveBack(b.chunks)
	}
	b.file, b.chunks, b.size = nil, nil, 0
}

// Folder is a Disk that keeps no reserve.
type Folder string

// TempDir implements Disk.
func (f Folder) TempDir() string { return string(f) }

// CheckSpillSpace implements Disk.
func (Folder) CheckSpillSpace(int64) error { return nil }
