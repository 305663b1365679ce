package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/source"
)

// oldLedgerFile is where the first release kept a data folder's ledger: its entries by table, then by the rows' name.
const oldLedgerFile = "loaded-files.json"

type oldEntry struct {
	source.Place
	// RawOrigin keeps an Origin that is not UTF-8, which a JSON string cannot.
	RawOrigin []byte `json:"raw_origin"`
	Size      int64  `json:"size"`
	Modified  int64  `json:"modified"`
	Hash      uint64 `json:"hash"`
	FirstID   int64  `json:"first_id"`
	LastID    int64  `json:"last_id"`
	Split     string `json:"split"`
	Encoding  string `json:"encoding"`
	DTD       string `json:"dtd"`
}

// importOldLedger copies the file's entries into the ledger, and returns its path if there is one.
func (l *loader) importOldLedger(ctx context.Context) (path string, err error) {
	if l.DataFolder == "" || !l.hasLedger {
		return "", nil
	}
	path = filepath.Join(l.DataFolder, oldLedgerFile)
	var tables map[string]map[string][]oldEntry
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err == nil {
		err = json.Unmarshal(data, &tables)
	}
	if err != nil {
		return "", fmt.Errorf("cannot read the list of loaded files; %s can safely be deleted: %w", path, err)
	}
	for table, byName := range tables {
		if err := l.importTable(ctx, table, byName); err != nil {
			return "", fmt.Errorf("cannot import %s: %w", path, err)
		}
	}
	return path, nil
}

// importTable passes over a table that is gone, and the entries for rows that the ledger already accounts for.
func (l *loader) importTable(ctx context.Context, table string, byName map[string][]oldEntry) error {
	var qualified string
	if err := l.conn.QueryRow(ctx, qualifiedNameOf, table).Scan(&qualified, nil); errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	known, err := l.readEntries(ctx, qualified)
	if err != nil {
		return err
	}
	var entries []*entry
	isKnown, oldest := map[int64]bool{}, int64(1)
	for _, e := range known {
		isKnown[e.firstID], oldest = true, min(oldest, e.number)
	}
	for name, named := range byName {
		for _, old := range named {
			if isKnown[old.FirstID] {
				continue
			}
			entries = append(entries, &entry{
				name: source.AsText(name), Place: source.Place{Origin: cmp.Or(string(old.RawOrigin), old.Origin), Repeat: old.Repeat},
				content: content{old.Size, old.Hash}, modified: old.Modified, firstID: old.FirstID, lastID: old.LastID,
				reading: reading{split: old.Split, encoding: old.Encoding, dtd: old.DTD},
			})
		}
	}
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.firstID, b.firstID) })
	for i, e := range entries {
		e.number = oldest - int64(len(entries)-i)
	}
	return l.addEntries(ctx, qualified, entries)
}

func (l *loader) removeOldLedger(path string) {
	if err := os.Remove(path); err != nil {
		l.note("the list of loaded files is now in %s, and its old file can be deleted: %v", ledgerTable, err)
	}
}
