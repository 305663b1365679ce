package load

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/cespare/xxhash/v2"
)

// ledger remembers which file gave which rows, so that a file that is served again
// can be told from one that has changed, or from another of the same name. The rows
// are the truth: an entry counts only while rows of its name exist.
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
	Split    string `json:"split,omitempty"`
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
