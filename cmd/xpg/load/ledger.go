package load

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"
)

// ledger remembers which file gave which rows, so that a file that is served again
// can be told from one that has changed, or from another of the same name. The rows
// are the truth: an entry counts only while some of its rows exist.
type ledger struct {
	path string
	// tables holds the entries by table, then by the rows' name.
	tables map[string]map[string][]*entry
}

type entry struct {
	place
	// RawOrigin keeps an Origin that is not UTF-8, which a JSON string cannot.
	RawOrigin []byte `json:"raw_origin,omitempty"`
	Size      int64  `json:"size"`
	Modified  int64  `json:"modified"`
	Hash      uint64 `json:"hash"`
	FirstID   int64  `json:"first_id"`
	LastID    int64  `json:"last_id"`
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
	l := &ledger{path: path, tables: map[string]map[string][]*entry{}}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	} else if err == nil {
		err = json.Unmarshal(data, &l.tables)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of loaded files; %s can safely be deleted: %w", path, err)
	}
	for e := range l.entries {
		if e == nil {
			return nil, fmt.Errorf("cannot read the list of loaded files; %s can safely be deleted: an entry is null", path)
		}
		e.Origin = cmp.Or(string(e.RawOrigin), e.Origin)
	}
	return l, nil
}

// entries yields the entries of all tables.
func (l *ledger) entries(yield func(*entry) bool) {
	for _, table := range l.tables {
		for _, named := range table {
			for _, e := range named {
				if !yield(e) {
					return
				}
			}
		}
	}
}

func (l *ledger) table(name string) map[string][]*entry {
	if l.tables[name] == nil {
		l.tables[name] = map[string][]*entry{}
	}
	return l.tables[name]
}

func (l *ledger) save() error {
	if l.path == "" {
		return nil
	}
	for e := range l.entries {
		e.RawOrigin = nil
		if !utf8.ValidString(e.Origin) {
			e.RawOrigin = []byte(e.Origin)
		}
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
