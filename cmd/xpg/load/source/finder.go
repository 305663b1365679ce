package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"xpg/cmd/xpg/load/unpack"
)

// Finder lists the files that arguments name, and holds what they need until Close.
type Finder struct {
	Stdin io.Reader
	// CopiesStreams copies streams to a temporary file, so that they can be read twice.
	CopiesStreams bool
	// Include and Exclude are patterns that choose among the files of folders and archives.
	Include, Exclude []string
	// DataFolder is passed over, if it lies in a folder that is searched.
	DataFolder string
	// Check parses a file whose name and first bytes leave a doubt.
	Check func(*File) error

	spool  spool
	opened lastOpened
	pipes  []io.Closer
}

// Found is what one argument holds.
type Found struct {
	// Base is the last part of the argument's path.
	Base     string
	IsFolder bool
	Files    []*File
	LeftOut  []LeftOut
}

// LeftOut is a file of a folder or an archive that is not loaded.
type LeftOut struct{ Label, Reason string }

// Close frees the files.
func (f *Finder) Close() {
	f.opened.close()
	_ = f.spool.file.Close() // It may be nil, and nothing in it is wanted.
	for _, pipe := range f.pipes {
		_ = pipe.Close() // It was only read.
	}
}

// search is the work on one argument.
type search struct {
	*Finder
	Found
	ctx context.Context
}

// Find returns the files of an argument, in name order: a file, a folder, or "-" for standard input.
func (f *Finder) Find(ctx context.Context, arg string) (Found, error) {
	for _, pattern := range slices.Concat(f.Include, f.Exclude) {
		if _, err := path.Match(pattern, ""); err != nil {
			return Found{}, fmt.Errorf("%q is not a pattern such as '*.xml'", pattern)
		}
	}
	s := &search{Finder: f, ctx: ctx}
	err := s.inArgument(arg)
	slices.SortStableFunc(s.Files, func(a, b *File) int { return strings.Compare(a.Name, b.Name) })
	return s.Found, err
}

func (s *search) inArgument(arg string) error {
	if arg == "-" {
		s.Base = "stdin"
		return s.inStream(s.Stdin, "standard input")
	}
	info, err := os.Stat(arg)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", arg, errors.Unwrap(err))
	}
	absolute, err := filepath.Abs(arg)
	if err != nil {
		return err
	}
	s.Base, s.IsFolder = filepath.Base(absolute), info.IsDir()
	switch {
	case s.IsFolder:
		return s.inFolder(arg, absolute, FolderTree(absolute), "")
	case info.Mode().IsRegular():
		return s.inNamedFile(s.onDisk(arg, absolute, FolderTree(filepath.Dir(absolute)), s.Base, info))
	}
	pipe, err := os.Open(absolute)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", arg, errors.Unwrap(err))
	}
	s.pipes = append(s.pipes, pipe)
	return s.inStream(pipe, arg)
}

// onDisk describes a file. info is nil if it cannot be read.
func (s *search) onDisk(label, absolute string, tree *Tree, path string, info fs.FileInfo) *File {
	file := &File{
		Label: label, Name: AsText(path), Place: Place{Origin: absolute}, Tree: tree, Path: path,
		Open: func() (io.ReadCloser, error) { return openPlain(absolute) }, anywhere: diskFile{absolute, &s.opened},
	}
	if info != nil {
		file.Size, file.Modified = info.Size(), info.ModTime().UnixNano()
	}
	return file
}

func (s *search) inStream(r io.Reader, label string) error {
	file := &File{Label: label, Name: AsText(s.Base), Size: -1, IsStream: true}
	plain, err := unpack.Decompress(r)
	if err != nil {
		s.take(file.unreadable(err))
		return nil
	}
	head, err := plain.Peek(unpack.HeadSize)
	if err != nil && err != io.EOF {
		s.take(file.unreadable(err))
		return nil
	}
	if !s.CopiesStreams && unpack.FormatOf(head) == "" {
		file.Open = func() (io.ReadCloser, error) { return io.NopCloser(plain), nil }
		s.take(file)
		return nil
	}
	copied, err := s.spool.add(s.ctx, plain)
	if err != nil {
		return s.takeUnreadable(file, err)
	}
	file.readFrom(copied, 0, copied.Size())
	return s.inNamedFile(file)
}

// inFolder does not follow links to folders, which could form a loop.
func (s *search) inFolder(folderLabel, folder string, tree *Tree, prefix string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		label, absolute, name := filepath.Join(folderLabel, entry.Name()), filepath.Join(folder, entry.Name()), prefix+entry.Name()
		info, _ := os.Stat(absolute) // A file that cannot be read fails when it is opened.
		switch {
		case isHidden(name):
			s.leaveOut(label, hidden)
		case matchesAny(s.Exclude, name):
			s.leaveOut(label, excluded)
		case entry.IsDir() && s.isDataFolder(info):
			s.leaveOut(label, isDataStore)
		case entry.IsDir():
			err = s.inFolder(label, absolute, tree, name+"/")
		case info != nil && !info.Mode().IsRegular():
			s.leaveOut(label, notPlain)
		default:
			err = s.inFoundFile(s.onDisk(label, absolute, tree, name, info), 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *search) isDataFolder(info fs.FileInfo) bool {
	data, err := os.Stat(s.DataFolder)
	return err == nil && os.SameFile(data, info)
}

// matchesAny holds a pattern with a slash against the whole name, and any other against each of its parts.
func matchesAny(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		return slices.ContainsFunc(append(strings.Split(name, "/"), name), func(part string) bool {
			matches, _ := path.Match(pattern, part) // Find has checked the pattern.
			return matches
		})
	})
}

// inNamedFile takes a file that the user has named, whatever it holds.
func (s *search) inNamedFile(file *File) error {
	format, _ := classify(file)
	switch {
	case format == unpack.Zip || format == unpack.Tar:
		return s.inArchive(archive{File: file, format: format, isNamed: true})
	case format.Refusal() != nil:
		file.unreadable(format.Refusal())
	}
	s.take(file)
	return nil
}

// inFoundFile takes a file of a folder, or of so many archives, if it is XML.
func (s *search) inFoundFile(file *File, depth int) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if isSpareCopy(file.Name) {
		s.leaveOut(file.Label, spareCopy)
		return nil
	}
	format, reason := classify(file)
	switch {
	case format.Refusal() != nil && reason == "":
		file.unreadable(format.Refusal())
	case format == unpack.Zip || format == unpack.Tar:
		// A packed a.xml.zip is a.xml, as a.xml.gz is.
		return s.inArchive(archive{File: file, format: format, depth: depth, isNamed: hasXMLName(file.Name)})
	case len(s.Include) > 0 && !matchesAny(s.Include, file.Name):
		reason = excluded
	case reason == "" && mayOnlyStartWithTag(file.Name):
		if err := s.Check(file); err != nil {
			reason = "not well-formed XML: " + err.Error()
		}
	}
	if reason == "" {
		s.take(file)
	} else {
		s.leaveOut(file.Label, reason)
	}
	return nil
}

// classify returns a file's format, and any reason to leave it out if that is no archive's.
func classify(file *File) (_ unpack.Format, reason string) {
	if hasXMLName(file.Name) {
		// Most files are so named, and are spared a decompression.
		head := make([]byte, unpack.HeadSize)
		if file.anywhere != nil {
			_, _ = file.anywhere.ReadAt(head, 0) // A failure comes again when the file is loaded.
		} else if strings.EqualFold(path.Ext(file.Name), ".zip") {
			return unpack.Zip, ""
		}
		return unpack.FormatOf(head), ""
	}
	head, err := readHead(file)
	format := unpack.FormatOf(head)
	switch {
	case errors.As(err, new(openError)):
		return "", err.Error()
	case format.Refusal() != nil:
		return format, format.Refusal().Error()
	case err != nil && format == "":
		// What damaged data held cannot be told, so it is taken and fails.
		return "", ""
	}
	return format, whyNotXML(head)
}

type openError struct{ error }

// readHead returns the first bytes of a file, decompressed. After an error they may be fewer.
func readHead(file *File) ([]byte, error) {
	raw, err := file.Open()
	if err != nil {
		return nil, openError{err}
	}
	defer func() { _ = raw.Close() }()
	plain, err := unpack.Decompress(raw)
	if err != nil {
		return nil, err
	}
	head, err := plain.Peek(unpack.BufferSize)
	if err == io.EOF {
		err = nil
	}
	return head, err
}

func (s *search) take(file *File) { s.Files = append(s.Files, file) }

// takeUnreadable takes a file that is at fault for an error, and returns any other error.
func (s *search) takeUnreadable(file *File, err error) error {
	if errors.As(err, new(spoolError)) {
		return fmt.Errorf("%s: %w", file.Label, err)
	}
	s.take(file.unreadable(err))
	return nil
}

func (s *search) leaveOut(label, reason string) {
	s.LeftOut = append(s.LeftOut, LeftOut{label, reason})
}
