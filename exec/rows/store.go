package rows

import (
	"strings"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/nativestore"
)

func spaceOf(storage uint64) nativestore.SpaceID { return nativestore.SpaceID(storage) }

// Put writes a row that Encode has given the form data.
func Put(t *txn.Txn, table *catalog.Relation, id uint64, data []byte) error {
	if table.Temporary {
		// An index's entry is taken to be no longer than its row.
		const perEntry = 96
		if err := t.CoverTemporary((perEntry + len(data)) * (1 + len(table.Indexes))); err != nil {
			return err
		}
	}
	both := txn.Key(id) + string(data) // one allocation
	t.Store().Put(spaceOf(table.Storage), both[:8], both[8:])
	return nil
}

// Delete removes a row.
func Delete(t *txn.Txn, table *catalog.Relation, id uint64) {
	t.Store().Delete(spaceOf(table.Storage), txn.Key(id))
}

// PutEntry adds a row to an index. unique says that no other row may have the key.
func PutEntry(t *txn.Txn, index *catalog.Index, key string, id uint64, unique bool) {
	if unique {
		t.Store().Put(spaceOf(index.Storage), key, txn.Key(id))
	} else {
		t.Store().Put(spaceOf(index.Storage), key+txn.Key(id), "")
	}
}

// DeleteEntry reverses PutEntry.
func DeleteEntry(t *txn.Txn, index *catalog.Index, key string, id uint64, unique bool) {
	if !unique {
		key += txn.Key(id)
	}
	t.Store().Delete(spaceOf(index.Storage), key)
}

// entryRow returns the id of the row that an index cursor is on.
func entryRow(entries *nativestore.Cursor) uint64 {
	if id := entries.Value(); id != "" {
		return txn.Uint64(id)
	}
	key := entries.Key()
	return txn.Uint64(key[len(key)-8:])
}

// LatestWithKey finds the row that has a unique key, in the newest state.
func LatestWithKey(t *txn.Txn, index *catalog.Index, key string) (id uint64, found bool, err error) {
	value, found, err := t.Store().GetLatest(spaceOf(index.Storage), key)
	if !found || err != nil {
		return 0, false, err
	}
	return txn.Uint64(value), true, nil
}

// LatestVersion returns the version of a row in the newest state.
func LatestVersion(t *txn.Txn, table *catalog.Relation, id uint64) (version uint64, found bool, err error) {
	data, found, err := t.Store().GetLatest(spaceOf(table.Storage), txn.Key(id))
	version, _ = uvarint(data)
	return version, found, err
}

// Count estimates the rows of a table. It is exact unless the transaction has changed them.
func Count(snapshot *txn.Snapshot, table *catalog.Relation) int64 {
	return int64(snapshot.Estimate(spaceOf(table.Storage)))
}

// Size estimates the entries of a table or an index, and their bytes before
// compression, from a sample. A table's documents count as full records.
func Size(snapshot *txn.Snapshot, relation *catalog.Relation) (count, bytes int64, err error) {
	const sampleSize, recordBytes = 256, 8 << 10
	if relation.Storage == 0 || relation.Kind == catalog.KindSequence {
		return 0, 0, nil
	}
	var sampled int64
	entries := snapshot.Scan(spaceOf(relation.Storage))
	for found := entries.Seek(""); found && sampled < sampleSize; found = entries.Next() {
		bytes, sampled = bytes+int64(len(entries.Key())+len(entries.Value())), sampled+1
	}
	count = sampled
	if sampled == sampleSize {
		count = Count(snapshot, relation)
		bytes = bytes * count / sampled
	}
	for _, column := range relation.Columns {
		if column.Store != 0 {
			tree, err := snapshot.Column(nativestore.ColumnID(column.Store))
			if err != nil {
				return 0, 0, err
			}
			bytes += int64(tree.Records()) * recordBytes
		}
	}
	return count, bytes, entries.Err()
}

// Reader reads whole rows of one table in one snapshot.
type Reader struct{ decoder }

// NewReader returns a reader.
func NewReader(snapshot *txn.Snapshot, table *catalog.Relation) *Reader {
	positions := make([]int, len(table.Columns))
	for position := range positions {
		positions[position] = position
	}
	return &Reader{newDecoder(snapshot, table, positions)}
}

// Snapshot returns what the reader reads.
func (r *Reader) Snapshot() *txn.Snapshot { return r.snapshot }

// Get fills in the row with an id.
func (r *Reader) Get(id uint64, row *Row) (found bool, err error) {
	data, found, err := r.snapshot.Get(spaceOf(r.table.Storage), txn.Key(id))
	if !found || err != nil {
		return false, err
	}
	return true, r.fill(row, id, data)
}

func (r *Reader) fill(row *Row, id uint64, data string) (err error) {
	row.ID = id
	row.Version, err = r.decode(data, row.Values, row.Documents)
	return err
}

// Each visits every row. visit may change the row, but not keep it.
func (r *Reader) Each(visit func(*Row) error) error {
	row, entries := NewRow(r.table), r.snapshot.Scan(spaceOf(r.table.Storage))
	for found := entries.Seek(""); found; found = entries.Next() {
		if err := r.fill(row, txn.Uint64(entries.Key()), entries.Value()); err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return entries.Err()
}

// AppendWithKey appends the ids of the rows whose key in an index starts with prefix.
func (r *Reader) AppendWithKey(ids []uint64, index *catalog.Index, prefix string) ([]uint64, error) {
	entries := r.snapshot.Scan(spaceOf(index.Storage))
	for found := entries.Seek(prefix); found && strings.HasPrefix(entries.Key(), prefix); found = entries.Next() {
		ids = append(ids, entryRow(entries))
	}
	return ids, entries.Err()
}
