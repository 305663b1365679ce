package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
)

// ledger remembers which file gave which rows, so that a file that is served again
// can be told from one that has changed, or from another of the same name. The rows
// are the truth: an entry counts only while some of its rows exist.
type ledger struct {
	path string
	// tables holds the entries by table, then by the rows' name.
	tables map[string]map[string][]entry
}

type entry struct {
	Origin   string `json:"origin"`
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"`
	Hash     uint64 `json:"hash"`
	FirstID  int64  `json:"first_id"`
	LastID   int64  `json:"last_id"`
	reading
}

// reading is the options that decide what rows a file gives.
type reading struct {
	Split    string `json:"split,omitempty"`
	Encoding string `json:"encoding,omitempty"`
	DTD      string `json:"dtd,omitempty"`
}

func (o *Options) reading() reading { return reading{strings.Join(o.Split, ","), o.Encoding, o.DTD} }

// suits reports whether rows are as wanted. An option that is left out asks for no change.
func (r reading) suits(wanted reading) bool {
	return r == reading{cmp.Or(wanted.Split, r.Split), cmp.Or(wanted.Encoding, r.Encoding), cmp.Or(wanted.DTD, r.DTD)}
}

// openLedger reads the ledger at path; "" gives one that is not kept.
func openLedger(path string) (*ledger, error) {
	l := &ledger{path: path, tables: map[string]map[string][]entry{}}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	} else if err == nil {
		err = json.Unmarshal(data, &l.tables)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of loaded files; %s can safely be deleted: %w", path, err)
	}
	return l, nil
}

func (l *ledger) table(name string) map[string][]entry {
	if l.tables[name] == nil {
		l.tables[name] = map[string][]entry{}
	}
	return l.tables[name]
}

func (l *ledger) save() error {
	if l.path == "" {
		return nil
	}
	data, err := json.Marshal(l.tables)
	if err != nil {
		return err
	}
	file, err := os.OpenFile(l.path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), l.path)
}

// holds reports whether an entry is of a file with the source's bytes.
func (e entry) holds(s *source) (bool, error) {
	if e.Size != s.size {
		return false, nil
	} else if e.Origin == s.origin && e.Modified == s.modified {
		return true, nil
	}
	file, err := s.open()
	if err != nil {
		return false, err
	}
	hash := xxhash.New()
	_, err = io.Copy(hash, file)
	return hash.Sum64() == e.Hash, errors.Join(err, file.Close())
}

// reconcile drops a table's entries whose rows are gone, and returns the names that its
// rows have. A load that has no use for either is spared the scan.
func (l *loader) reconcile(ctx context.Context, t *target) (present map[string]bool, err error) {
	entries := l.ledger.table(t.Name)
	if !l.Once && !slices.ContainsFunc(t.sources, func(s *source) bool { return len(entries[s.name]) > 0 }) {
		return nil, nil
	}
	present, kept := map[string]bool{}, map[string][]entry{}
	rows, _ := l.conn.Query(ctx, "SELECT name, min(id)::bigint, max(id)::bigint FROM "+t.Name+" WHERE name IS NOT NULL AND id IS NOT NULL GROUP BY name") // The error comes with the rows.
	var name string
	var first, last int64
	_, err = pgx.ForEachRow(rows, []any{&name, &first, &last}, func() error {
		present[name] = true
		if live := slices.DeleteFunc(entries[name], func(e entry) bool { return e.LastID < first || e.FirstID > last }); len(live) > 0 {
			kept[name] = live
		}
		return nil
	})
	l.ledger.tables[t.Name] = kept
	return present, err
}

// isLoaded decides on a source whose name the table already has.
func (l *loader) isLoaded(t *target, s *source) (bool, error) {
	entries := l.ledger.table(t.Name)[s.name]
	for i := range entries {
		e := &entries[i]
		same, err := e.holds(s)
		if err != nil {
			return false, err
		} else if !same {
			continue
		}
		// A file that has moved is followed, so that a later change still replaces its rows.
		if _, err := os.Stat(e.Origin); e.Origin == s.origin || errors.Is(err, fs.ErrNotExist) {
			e.Origin, e.Modified = s.origin, s.modified
		}
		if e.suits(l.reading()) {
			return true, nil
		}
	}
	return len(entries) == 0, nil
}

// dropOldRows deletes the rows that an earlier version of the same file gave.
func (l *loader) dropOldRows(ctx context.Context, t *target, s *source) error {
	entries := l.ledger.table(t.Name)
	var kept []entry
	for _, e := range entries[s.name] {
		if e.Origin != s.origin {
			kept = append(kept, e)
			continue
		}
		l.note("%s or its options have changed: its rows in %s are replaced", s.label, t.Name)
		if _, err := l.conn.Exec(ctx, "DELETE FROM "+t.Name+" WHERE id BETWEEN $1 AND $2 AND name = $3", e.FirstID, e.LastID, s.name); err != nil {
			return err
		}
	}
	if len(kept) > 0 && len(kept) == len(entries[s.name]) {
		l.note("%s is added to %s, which keeps the rows of %s", s.label, t.Name, kept[0].Origin)
	}
	entries[s.name] = kept
	return nil
}
