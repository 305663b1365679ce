package load

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
)

// passOverLoaded takes from a table's sources those that are loaded, or are given twice.
// present has the names that its rows have.
func (l *loader) passOverLoaded(ctx context.Context, t *target, present map[string]bool) error {
	given := len(t.sources)
	seen := map[place]bool{}
	t.sources = slices.DeleteFunc(t.sources, func(s *source) bool {
		isRepeated := s.Origin != "" && seen[s.place]
		seen[s.place] = true
		return isRepeated
	})
	namesakes := map[string][]*source{}
	for _, s := range t.sources {
		if s.Origin != "" && present[s.name] {
			namesakes[s.name] = append(namesakes[s.name], s)
		}
	}
	loaded := map[*source]bool{}
	for name, sources := range namesakes {
		entries := l.ledger.table(t.Name)[name]
		matches, err := match(ctx, sources, entries)
		if err != nil {
			return err
		}
		for _, s := range sources {
			// Rows that the ledger does not know are taken to be the file's.
			loaded[s] = len(entries) == 0 || slices.ContainsFunc(matches[s], func(e *entry) bool { return e.suits(l.reading()) })
		}
	}
	t.sources = slices.DeleteFunc(t.sources, func(s *source) bool { return loaded[s] })
	t.Unchanged = given - len(t.sources)
	return nil
}

// content tells files apart by their bytes.
type content struct {
	size int64
	hash uint64
}

// match finds the entries that have each source's bytes, among those of one row name.
// No entry stands for two sources, so each of two equal files is loaded once.
func match(ctx context.Context, sources []*source, entries []*entry) (map[*source][]*entry, error) {
	byPlace, sizes := map[place][]*entry{}, map[int64]bool{}
	for _, e := range entries {
		byPlace[e.place], sizes[e.Size] = append(byPlace[e.place], e), true
	}
	matches, taken := map[*source][]*entry{}, map[*entry]bool{}
	contents, origins := map[*source]content{}, map[string]bool{}
	for _, s := range sources {
		origins[s.Origin] = true
		if !sizes[s.size] {
			continue
		}
		found, err := contentOf(ctx, s, byPlace[s.place])
		if err != nil {
			return nil, &FileError{s.label, err}
		}
		contents[s] = found
		for _, e := range byPlace[s.place] {
			if found == e.content() {
				// A second entry may be that of a repeated member, which older ledgers do not number.
				taken[e] = matches[s] == nil
				matches[s], e.Modified = append(matches[s], e), s.modified
			}
		}
	}

	spare := map[content][]*entry{}
	for _, e := range entries {
		if !taken[e] {
			spare[e.content()] = append(spare[e.content()], e)
		}
	}
	for _, s := range sources {
		found, wasRead := contents[s]
		if !wasRead || matches[s] != nil || len(spare[found]) == 0 {
			continue
		}
		e := spare[found][0]
		matches[s], spare[found] = []*entry{e}, spare[found][1:]
		// A file that has moved is followed, so that a later change still replaces its rows.
		if _, err := os.Stat(e.Origin); origins[e.Origin] || errors.Is(err, fs.ErrNotExist) {
			e.place, e.Modified = s.place, s.modified
		}
	}
	return matches, nil
}

func (e *entry) content() content { return content{e.Size, e.Hash} }

// contentOf reads a source, unless an entry of its place shows that it has not been touched.
func contentOf(ctx context.Context, s *source, ofPlace []*entry) (content, error) {
	for _, e := range ofPlace {
		if e.Size == s.size && e.Modified == s.modified {
			return e.content(), nil
		}
	}
	if err := ctx.Err(); err != nil {
		return content{}, err
	}
	file, err := s.open()
	if err != nil {
		return content{}, err
	}
	hash := xxhash.New()
	_, err = io.Copy(hash, file)
	return content{s.size, hash.Sum64()}, errors.Join(err, file.Close())
}

// dropOldRows deletes the rows that earlier versions of a table's sources gave.
func (l *loader) dropOldRows(ctx context.Context, t *target) error {
	entries := l.ledger.table(t.Name)
	byPlace, replaced := map[place]*source{}, map[*source]bool{}
	for _, s := range t.sources {
		byPlace[s.place] = s
	}
	for name, named := range entries {
		var kept []*entry
		for _, e := range named {
			s := byPlace[e.place]
			if s == nil || s.name != name {
				kept = append(kept, e)
				continue
			}
			replaced[s] = true
			if _, err := l.conn.Exec(ctx, "DELETE FROM "+t.Name+" WHERE id BETWEEN $1 AND $2 AND name = $3", e.FirstID, e.LastID, name); err != nil {
				return err
			}
		}
		entries[name] = kept
	}
	for _, s := range t.sources {
		switch kept := entries[s.name]; {
		case replaced[s]:
			l.note("%s or its options have changed: its rows in %s are replaced", s.label, t.Name)
		case s.Origin != "" && len(kept) > 0 && kept[0].Origin != s.Origin:
			l.note("%s is added to %s, which keeps the rows of %s", s.label, t.Name, kept[0].Origin)
		}
	}
	return nil
}

// reconcile drops a table's entries whose rows are gone, and returns the names that its
// rows have. A load that has no use for either is spared the scan.
func (l *loader) reconcile(ctx context.Context, t *target) (present map[string]bool, err error) {
	entries := l.ledger.table(t.Name)
	if !l.Once && !slices.ContainsFunc(t.sources, func(s *source) bool { return len(entries[s.name]) > 0 }) {
		return nil, nil
	}
	present, kept := map[string]bool{}, map[string][]*entry{}
	rows, _ := l.conn.Query(ctx, "SELECT name, min(id)::bigint, max(id)::bigint FROM "+t.Name+" WHERE name IS NOT NULL AND id IS NOT NULL GROUP BY name") // The error comes with the rows.
	var name string
	var first, last int64
	_, err = pgx.ForEachRow(rows, []any{&name, &first, &last}, func() error {
		present[name] = true
		if live := slices.DeleteFunc(entries[name], func(e *entry) bool { return e.LastID < first || e.FirstID > last }); len(live) > 0 {
			kept[name] = live
		}
		return nil
	})
	l.ledger.tables[t.Name] = kept
	return present, err
}
