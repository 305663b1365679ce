package source

import (
	"io"
	"io/fs"
	"os"
	"strings"
)

// File is one file, perhaps compressed, wherever it lies.
type File struct {
	// Label names it in messages, and Name in its rows.
	Label, Name string
	Place
	// Size is -1 when it is not known. Modified is in nanoseconds; a member has its archive's.
	Size, Modified int64
	Open           func() (io.ReadCloser, error)
	// IsStream is set when it can be opened only once.
	IsStream bool
	// Tree is where its DTD may be, and Path its own place there. A stream has no Tree.
	Tree *Tree
	Path string

	// anywhere reads it at any offset, if that is possible without a copy.
	anywhere io.ReaderAt
}

// Place tells a file from every other.
type Place struct {
	// Origin is its absolute path, which for a member goes on from its archive's. It is "" for a stream.
	Origin string `json:"origin"`
	// Repeat counts the members before it in its archive that have the same row name.
	Repeat int `json:"repeat,omitempty"`
}

// Tree is a folder or an archive, whose files can be opened by their paths.
type Tree struct {
	Open func(path string) (io.ReadCloser, error)
}

// FolderTree opens only plain files, and follows no path or link out of the folder.
func FolderTree(folder string) *Tree {
	return &Tree{Open: func(path string) (io.ReadCloser, error) {
		root, err := os.OpenRoot(folder)
		if err != nil {
			return nil, err
		}
		defer func() { _ = root.Close() }()
		if info, err := root.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, fs.ErrNotExist
		}
		return root.Open(path)
	}}
}

// AsText makes a name fit a text column. Two names may become one.
func AsText(name string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(name, "\uFFFD"), "\x00", "\uFFFD")
}

// readFrom makes the file a stretch of other bytes.
func (f *File) readFrom(data io.ReaderAt, offset, size int64) {
	f.Size, f.IsStream, f.anywhere = size, false, io.NewSectionReader(data, offset, size)
	f.Open = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(data, offset, size)), nil }
}

// unreadable returns the file as one that fails when it is opened, where it can be skipped.
func (f *File) unreadable(err error) *File {
	f.IsStream, f.Size = false, max(f.Size, 0)
	f.Open = func() (io.ReadCloser, error) { return nil, err }
	return f
}
