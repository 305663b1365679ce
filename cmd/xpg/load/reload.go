package load

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/cespare/xxhash/v2"

	"xpg/cmd/xpg/load/source"
	"xpg/cmd/xpg/load/unpack"
)

// passOverLoaded takes from a table's files those that are loaded, or are given twice.
func (l *loader) passOverLoaded(ctx context.Context, t *target) error {
	if !l.skipsLoaded() {
		return nil
	}
	h, given, seen := t.history, len(t.files), map[source.Place]bool{}
	t.files = slices.DeleteFunc(t.files, func(file *source.File) bool {
		isRepeated := file.Origin != "" && seen[file.Place]
		seen[file.Place] = true
		return isRepeated
	})
	m := matcher{history: h, isKeyed: l.key != nil}
	if err := m.match(ctx, t.files); err != nil {
		return err
	}
	h.index()
	wanted := l.reading()
	t.files = slices.DeleteFunc(t.files, func(file *source.File) bool {
		// Rows that the ledger does not know are taken to be the file's.
		hasUnknownRows := l.Once && l.key == nil && file.Origin != "" && h.rowNames[file.Name] && h.firstNamed[file.Name] == nil
		return hasUnknownRows || slices.ContainsFunc(m.matches[file], func(e *entry) bool { return e.suits(wanted) })
	})
	t.Unchanged = given - len(t.files)
	return nil
}

// matcher finds the entries that have each file's bytes. No entry stands for two files, so
// each of two equal files is loaded once.
type matcher struct {
	*history
	isKeyed bool

	matches  map[*source.File][]*entry
	taken    map[*entry]bool
	contents map[*source.File]content
	// given has the origins of the load's files, and all that lie above them.
	given map[string]bool
}

func (m *matcher) match(ctx context.Context, files []*source.File) error {
	m.matches, m.taken, m.contents = map[*source.File][]*entry{}, map[*entry]bool{}, map[*source.File]content{}
	m.given = map[string]bool{}
	sizes := map[int64]bool{}
	for _, e := range m.entries {
		sizes[e.size] = true
	}
	for _, file := range files {
		if err := ctx.Err(); err != nil {
			return err
		}
		for above := file.Origin; above != "" && !m.given[above]; above = filepath.Dir(above) {
			m.given[above] = true
		}
		if file.Origin != "" && sizes[file.Size] {
			m.matchInPlace(file)
		}
	}
	spare := map[content][]*entry{}
	for _, e := range m.entries {
		if !m.taken[e] {
			spare[e.content] = append(spare[e.content], e)
		}
	}
	// A file that has kept its name has the first call on an entry.
	for _, isOf := range []func(*entry, *source.File) bool{m.isCopy, m.hasMoved} {
		for _, file := range files {
			m.matchElsewhere(file, spare, isOf)
		}
	}
	return m.matchCompressed(ctx, files, spare)
}

// matchCompressed follows the files that have been compressed since they were loaded, as a.xml into done/a.xml.gz.
func (m *matcher) matchCompressed(ctx context.Context, files []*source.File, spare map[content][]*entry) error {
	spareNames := map[string]bool{}
	for _, entries := range spare {
		for _, e := range entries {
			spareNames[filepath.Base(e.Origin)] = true
		}
	}
	for _, file := range files {
		plainName := source.WithoutCompression(file.Origin)
		if m.matches[file] != nil || plainName == file.Origin || !spareNames[filepath.Base(plainName)] {
			continue
		}
		packed, plain, err := contentsOfCompressed(file)
		if err != nil {
			continue // It fails again when it is loaded, where it can be skipped.
		}
		m.contents[file] = plain
		m.matchElsewhere(file, spare, m.hasMoved)
		for _, e := range m.matches[file] {
			e.content = packed
		}
	}
	return ctx.Err()
}

func contentsOfCompressed(file *source.File) (packed, plain content, err error) {
	raw, err := file.Open()
	if err != nil {
		return packed, plain, err
	}
	defer func() { _ = raw.Close() }()
	packedHash, plainHash := xxhash.New(), xxhash.New()
	text, err := unpack.Decompress(io.TeeReader(raw, packedHash))
	if err != nil {
		return packed, plain, err
	}
	size, err := io.Copy(plainHash, text)
	return content{file.Size, packedHash.Sum64()}, content{size, plainHash.Sum64()}, err
}

func (m *matcher) matchInPlace(file *source.File) {
	entries := m.byPlace[file.Place]
	found, err := contentOf(file, entries)
	if err != nil {
		return // It fails again when it is loaded, where it can be skipped.
	}
	m.contents[file] = found
	if m.isKeyed {
		// A file that goes back to an earlier version is a correction too.
		entries = entries[max(len(entries)-1, 0):]
	}
	for _, e := range entries {
		if found == e.content {
			// A second entry may be that of a repeated member, which older ledgers do not number.
			m.taken[e] = m.matches[file] == nil
			m.matches[file] = append(m.matches[file], e)
			m.follow(e, file)
		}
	}
}

func (m *matcher) matchElsewhere(file *source.File, spare map[content][]*entry, isOf func(*entry, *source.File) bool) {
	// Looking further among thousands of equal files would take quadratic time.
	const mostTried = 16
	found, wasRead := m.contents[file]
	if !wasRead || m.matches[file] != nil {
		return
	}
	candidates := spare[found]
	at := slices.IndexFunc(candidates[:min(len(candidates), mostTried)], func(e *entry) bool { return isOf(e, file) })
	if at < 0 {
		return
	}
	e := candidates[at]
	candidates[at] = candidates[0]
	m.matches[file], spare[found] = []*entry{e}, candidates[1:]
	// A file that has moved is followed, so that a later change still replaces its rows.
	if m.isVacated(e) {
		m.follow(e, file)
	}
}

// isCopy reports whether a file with an entry's bytes has its name too. With a key it must have
// its time as well: the same bytes, sent anew, undo the corrections in between.
func (m *matcher) isCopy(e *entry, file *source.File) bool {
	return e.name == file.Name && (!m.isKeyed || e.modified == file.Modified)
}

func (m *matcher) hasMoved(e *entry, file *source.File) bool {
	return (!m.isKeyed || e.modified == file.Modified) && m.isVacated(e)
}

// isVacated reports whether the place of an entry that no file has matched has lost its file.
func (m *matcher) isVacated(e *entry) bool {
	path := e.Origin
	_, err := os.Stat(path)
	for errors.Is(err, syscall.ENOTDIR) {
		// It is a member, whose archive lies further up.
		path = filepath.Dir(path)
		_, err = os.Stat(path)
	}
	return m.given[path] || errors.Is(err, fs.ErrNotExist)
}

func (m *matcher) follow(e *entry, file *source.File) {
	if e.Place != file.Place || e.modified != file.Modified {
		e.Place, e.modified, m.changed[e] = file.Place, file.Modified, true
	}
}

// contentOf reads a file, unless an entry of its place shows that it has not been touched.
func contentOf(file *source.File, ofPlace []*entry) (content, error) {
	for _, e := range slices.Backward(ofPlace) {
		if e.size == file.Size && e.modified == file.Modified {
			return e.content, nil
		}
	}
	raw, err := file.Open()
	if err != nil {
		return content{}, err
	}
	hash := xxhash.New()
	_, err = io.Copy(hash, raw)
	return content{file.Size, hash.Sum64()}, errors.Join(err, raw.Close())
}
