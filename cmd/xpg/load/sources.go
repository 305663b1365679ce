package load

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// source is one XML file, perhaps compressed, wherever it lies.
type source struct {
	// label names it in messages, and name in its rows.
	label, name string
	place
	// size is -1 when it is not known.
	size, modified int64
	open           func() (io.ReadCloser, error)
	// isStream is set when it can be opened only once.
	isStream bool
	// beside opens a file of the same folder; it may be nil.
	beside func(name string) (io.ReadCloser, error)
}

// place tells a file from every other.
type place struct {
	// Origin is its absolute path; it is "" for standard input.
	Origin string `json:"origin"`
	// Repeat counts the members before it in its archive that have the same row name.
	Repeat int `json:"repeat,omitempty"`
}

// rowName makes a file's name fit a text column. Two names may become one.
func rowName(name string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(name, "\uFFFD"), "\x00", "\uFFFD")
}

// finder lists the sources that arguments name, and holds what they need open.
type finder struct {
	stdin io.Reader
	// spool copies streams to temporary files, so that they can be read twice.
	spool   bool
	closers []io.Closer
}

func (f *finder) close() {
	for _, closer := range f.closers {
		_ = closer.Close() // All were only read.
	}
}

// find returns an argument's sources and the name of its table.
func (f *finder) find(arg string) (sources []*source, table string, err error) {
	if arg == "-" {
		sources, err = f.inStream(f.stdin, "standard input", "stdin")
		return sources, "stdin", err
	}
	info, err := os.Stat(arg)
	if err != nil {
		return nil, "", fmt.Errorf("cannot read %s: %w", arg, errors.Unwrap(err))
	}
	absolute, err := filepath.Abs(arg)
	if err != nil {
		return nil, "", err
	}
	base := filepath.Base(absolute)
	if info.IsDir() {
		sources, err = f.inFolder(arg, absolute, "")
	} else {
		sources, err = f.inFile(arg, absolute, base, info)
	}
	if err == nil && len(sources) == 0 {
		err = fmt.Errorf("%s holds no *.xml file", arg)
	}
	slices.SortStableFunc(sources, func(a, b *source) int { return strings.Compare(a.name, b.name) })
	return sources, tableName(base, info.IsDir()), err
}

// inFolder does not follow links to folders, which could form a loop.
func (f *finder) inFolder(label, absolute, prefix string) (sources []*source, err error) {
	entries, err := os.ReadDir(absolute)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		var found []*source
		switch label, absolute := filepath.Join(label, name), filepath.Join(absolute, name); {
		case entry.IsDir() && !isHidden(name):
			found, err = f.inFolder(label, absolute, prefix+name+"/")
		case isXMLName(name):
			// A file that cannot be read fails when it is opened, where it can be skipped.
			if info, failed := os.Stat(absolute); failed != nil {
				found = []*source{fileSource(label, absolute, prefix+name)}
			} else if info.Mode().IsRegular() {
				found, err = f.inFile(label, absolute, prefix+name, info)
			}
		}
		if err != nil {
			return nil, err
		}
		sources = append(sources, found...)
	}
	return sources, nil
}

func fileSource(label, absolute, name string) *source {
	return &source{
		label: label, name: rowName(name), place: place{Origin: absolute},
		open: func() (io.ReadCloser, error) { return os.Open(absolute) },
		beside: func(name string) (io.ReadCloser, error) {
			return openInFolder(filepath.Dir(absolute), name)
		},
	}
}

// openInFolder opens a plain file, and follows no link out of the folder.
func openInFolder(folder, name string) (io.ReadCloser, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }()
	if info, err := root.Stat(name); err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	return root.Open(name)
}

func (f *finder) inFile(label, absolute, name string, info fs.FileInfo) ([]*source, error) {
	s := fileSource(label, absolute, name)
	s.size, s.modified = info.Size(), info.ModTime().UnixNano()
	file, err := os.Open(absolute)
	if err != nil {
		return []*source{s}, nil
	}
	if !info.Mode().IsRegular() {
		f.closers = append(f.closers, file)
		return f.inStream(file, label, s.name)
	}
	if !isZip(file) {
		return []*source{s}, file.Close()
	}
	f.closers = append(f.closers, file)
	return inZip(file, s), nil
}

func (f *finder) inStream(r io.Reader, label, name string) ([]*source, error) {
	buffered := bufio.NewReader(r)
	s := &source{label: label, name: name, size: -1, isStream: true}
	if head, _ := buffered.Peek(len(zipMagic)); !f.spool && string(head) != zipMagic {
		s.open = func() (io.ReadCloser, error) { return io.NopCloser(buffered), nil }
		return []*source{s}, nil
	}
	file, err := os.CreateTemp("", "xpg-input-")
	if err != nil {
		return nil, err
	}
	f.closers = append(f.closers, file)
	// The open file outlives its name, and goes however the process ends.
	if err := os.Remove(file.Name()); err != nil {
		return nil, err
	}
	if s.size, err = io.Copy(file, buffered); err != nil {
		return nil, fmt.Errorf("copying %s to a temporary file: %w", label, err)
	}
	s.isStream = false
	s.open = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(file, 0, s.size)), nil }
	if isZip(file) {
		return inZip(file, s), nil
	}
	return []*source{s}, nil
}

const zipMagic = "PK\x03\x04"

func isZip(file io.ReaderAt) bool {
	var head [len(zipMagic)]byte
	_, err := file.ReadAt(head[:], 0)
	return err == nil && string(head[:]) == zipMagic
}

// inZip lists an archive's *.xml, or its only file whatever that is called.
func inZip(file io.ReaderAt, whole *source) []*source {
	unreadable := func(err error) []*source {
		whole.open = func() (io.ReadCloser, error) { return nil, err }
		return []*source{whole}
	}
	archive, err := zip.NewReader(file, whole.size)
	if err != nil {
		return unreadable(err)
	}
	members := slices.DeleteFunc(slices.Clone(archive.File), func(m *zip.File) bool { return m.Mode().IsDir() || isHidden(m.Name) })
	if len(members) > 1 {
		members = slices.DeleteFunc(members, func(m *zip.File) bool { return !isXMLName(m.Name) })
	}
	if len(members) == 0 {
		return unreadable(errors.New("the archive holds no *.xml file"))
	}
	slices.SortStableFunc(members, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	sources := make([]*source, len(members))
	repeats := map[string]int{}
	open := memberOpener(archive)
	for i, member := range members {
		name := rowName(member.Name)
		sources[i] = &source{
			label: whole.label + ": " + name, name: name,
			size: int64(member.UncompressedSize64), modified: whole.modified, open: member.Open,
			beside: func(name string) (io.ReadCloser, error) { return open(path.Join(path.Dir(member.Name), name)) },
		}
		if whole.Origin != "" {
			sources[i].place = place{whole.Origin + "/" + name, repeats[name]}
		}
		repeats[name]++
	}
	return sources
}

// memberOpener opens members by name. The archive's own Open refuses a name that is
// repeated or is not UTF-8.
func memberOpener(archive *zip.Reader) func(name string) (io.ReadCloser, error) {
	index := sync.OnceValue(func() map[string]*zip.File {
		byName := map[string]*zip.File{}
		for _, member := range archive.File {
			byName[path.Clean(strings.ReplaceAll(member.Name, `\`, "/"))] = member
		}
		return byName
	})
	return func(name string) (io.ReadCloser, error) {
		member := index()[name]
		if member == nil || member.Mode().IsDir() {
			return nil, fs.ErrNotExist
		}
		return member.Open()
	}
}
