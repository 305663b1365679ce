package source

import (
	"archive/tar"
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"xpg/cmd/xpg/load/unpack"
)

// maxNesting bounds archives inside archives, since one can hold itself.
const maxNesting = 4

type archive struct {
	*File
	format unpack.Format
	// depth counts the archives around it.
	depth int
	// isNamed is set if it stands for its members, whose row names then lack its own.
	isNamed bool
}

// inArchive takes the members that are XML. An archive that is damaged is one bad file.
func (s *search) inArchive(a archive) error {
	members, err := s.listMembers(a)
	if err != nil {
		return s.takeUnreadable(a.File, err)
	}
	a.describe(members)
	members = slices.DeleteFunc(members, func(member *File) bool {
		reason := ""
		switch {
		case isHidden(member.Path):
			reason = hidden
		case matchesAny(s.Exclude, member.Name):
			reason = excluded
		case member.Open == nil:
			reason = notPlain
		default:
			return false
		}
		s.leaveOut(member.Label, reason)
		return true
	})
	if a.isNamed && len(members) == 1 && len(s.Include) == 0 {
		// The only member is what the user means, whatever it is called.
		if format, _ := classify(members[0]); format != unpack.Zip && format != unpack.Tar {
			s.take(members[0])
			return nil
		}
	}
	for _, member := range members {
		if err := s.inFoundFile(member, a.depth+1); err != nil {
			return err
		}
	}
	return nil
}

// describe gives members, which come with the names that the archive has for them, their places and their tree.
func (a archive) describe(members []*File) {
	slices.SortStableFunc(members, func(a, b *File) int { return strings.Compare(a.Name, b.Name) })
	byPath, repeats := map[string]*File{}, map[string]int{}
	tree := &Tree{Open: func(path string) (io.ReadCloser, error) {
		if member := byPath[path]; member != nil && member.Open != nil {
			return member.Open()
		}
		return nil, fs.ErrNotExist
	}}
	for _, member := range members {
		name := AsText(member.Name)
		member.Tree, member.Path = tree, path.Clean(strings.ReplaceAll(member.Name, `\`, "/"))
		member.Label, member.Name, member.Modified = a.Label+": "+name, name, a.Modified
		if !a.isNamed {
			member.Name = a.Name + "/" + name
		}
		if a.Origin != "" {
			member.Place = Place{a.Origin + "/" + name, a.Repeat*len(members) + repeats[name]}
		}
		byPath[member.Path] = member
		repeats[name]++
	}
}

// listMembers returns all but the folders. One that is no plain file has no Open.
func (s *search) listMembers(a archive) ([]*File, error) {
	if a.depth >= maxNesting {
		return nil, fmt.Errorf("archives are nested more than %d deep", maxNesting)
	}
	data, err := s.uncompressed(a.File)
	if err != nil {
		return nil, err
	}
	if a.format == unpack.Zip {
		return listZip(data)
	}
	members, err := s.listTar(data)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the tar archive is cut short")
	}
	return members, err
}

// uncompressed returns an archive's bytes for reading in any order, from a copy if need be.
func (s *search) uncompressed(file *File) (*io.SectionReader, error) {
	if file.anywhere != nil {
		head := make([]byte, unpack.HeadSize)
		if _, err := file.anywhere.ReadAt(head, 0); err != nil && err != io.EOF {
			return nil, err
		}
		if !unpack.FormatOf(head).IsCompression() {
			return io.NewSectionReader(file.anywhere, 0, file.Size), nil
		}
	}
	raw, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = raw.Close() }()
	plain, err := unpack.Decompress(raw)
	if err != nil {
		return nil, err
	}
	return s.spool.add(s.ctx, plain)
}

func listZip(data *io.SectionReader) (members []*File, err error) {
	listing, err := zip.NewReader(data, data.Size())
	if err != nil {
		return nil, err
	}
	for _, entry := range listing.File {
		if entry.Mode().IsDir() {
			continue
		}
		member := &File{Name: entry.Name, Size: int64(entry.UncompressedSize64)}
		if entry.Mode()&fs.ModeSymlink == 0 {
			member.Open = func() (io.ReadCloser, error) { return unpack.OpenMember(listing, entry) }
		}
		members = append(members, member)
	}
	return members, nil
}

func (s *search) listTar(data *io.SectionReader) (members []*File, err error) {
	listing, byName := tar.NewReader(data), map[string]*File{}
	for end := int64(0); ; {
		header, err := listing.Next()
		offset, _ := data.Seek(0, io.SeekCurrent) // Asking for the place cannot fail.
		switch {
		case err == io.EOF && data.Size() < end+unpack.HeadSize:
			// The library takes a cut between two members for the end, which has blocks of zeros.
			return nil, io.ErrUnexpectedEOF
		case err == io.EOF:
			if !seekNextTar(data, offset) {
				return members, nil
			}
			listing = tar.NewReader(data)
			continue
		case err != nil:
			return nil, err
		}
		member := &File{Name: strings.TrimPrefix(header.Name, "./")}
		end = offset
		switch linked := byName[header.Linkname]; {
		case header.Typeflag == tar.TypeDir || header.Typeflag == tar.TypeXGlobalHeader:
			continue
		case header.Typeflag == tar.TypeLink && linked != nil && linked.anywhere != nil:
			member.readFrom(linked.anywhere, 0, linked.Size)
		case isSparse(header):
			whole, err := s.spool.add(s.ctx, listing)
			if err != nil {
				return nil, err
			}
			member.readFrom(whole, 0, whole.Size())
		case header.Typeflag == tar.TypeReg:
			member.readFrom(data, offset, header.Size)
			end += header.Size
		}
		members, byName[header.Name] = append(members, member), member
	}
}

// seekNextTar moves to an archive that has been appended to the one that ends at offset, if there is one.
func seekNextTar(data *io.SectionReader, offset int64) bool {
	for block := make([]byte, unpack.HeadSize); ; offset += unpack.HeadSize {
		if _, err := data.ReadAt(block, offset); err != nil {
			return false
		}
		if unpack.FormatOf(block) == unpack.Tar {
			_, err := data.Seek(offset, io.SeekStart)
			return err == nil
		}
	}
}

func isSparse(header *tar.Header) bool {
	return header.Typeflag == tar.TypeGNUSparse || header.PAXRecords["GNU.sparse.major"]+header.PAXRecords["GNU.sparse.size"] != ""
}
