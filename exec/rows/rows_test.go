package rows

import (
	"errors"
	"slices"
	"strconv"
	"testing"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/types"
	"xpg/nativestore"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filled returns a table (n, name) with an index on n, whose rows 1 to 5 have n = 30, 10, NULL, 20, 10.
func filled(t *testing.T) (*txn.Snapshot, *catalog.Relation) {
	store, err := nativestore.Open(t.TempDir(), nativestore.Options{})
	must(t, err)
	db, err := txn.Open(store, nil)
	must(t, err)
	tx := db.Begin()
	index := &catalog.Index{Keys: []catalog.IndexKey{{Column: 1}}, Storage: tx.NewStorage()}
	table := &catalog.Relation{Name: "t", Kind: catalog.KindTable, Storage: tx.NewStorage(), Indexes: []*catalog.Index{index},
		Columns: []*catalog.Column{{Name: "n", Number: 1, Type: types.Int4}, {Name: "name", Number: 2, Type: types.TextType}}}
	for i, n := range []types.Value{types.Int(30), types.Int(10), types.Null, types.Int(20), types.Int(10)} {
		row := NewRow(table)
		row.ID, row.Values = uint64(i+1), []types.Value{n, types.Text("row " + strconv.Itoa(i+1))}
		data, err := row.Encode(nil, table)
		must(t, err)
		must(t, Put(tx, table, row.ID, data))
		PutEntry(tx, index, string(types.Int4.AppendKey(nil, n)), row.ID, index.Unique)
	}
	snapshot, err := tx.Snapshot()
	must(t, err)
	t.Cleanup(func() {
		snapshot.Release()
		tx.Rollback()
		must(t, errors.Join(db.Close(), store.Close()))
	})
	return snapshot, table
}

func TestOneCursorServesEachSelection(t *testing.T) {
	snapshot, table := filled(t)
	index := table.Indexes[0]
	cursor, err := NewTables(snapshot, nil).OpenTable(table, []int{1})
	must(t, err)
	defer cursor.Close()
	for _, c := range []struct {
		name      string
		selection Selection
		want      []uint64
	}{
		{"all", Selection{}, []uint64{1, 2, 3, 4, 5}},
		{"ids, one of them missing", Selection{ByID: true, RowIDs: []uint64{2, 3, 9}}, []uint64{2, 3}},
		{"equal", Selection{Index: index, KeyTypes: []*types.Type{types.Int4}, Equal: []types.Value{types.Int(10)}}, []uint64{2, 5}},
		{"above, without NULL", Selection{Index: index, KeyTypes: []*types.Type{types.Int4}, Lower: types.Int(10), LowerOpen: true}, []uint64{4, 1}},
		{"up to", Selection{Index: index, KeyTypes: []*types.Type{types.Int4}, Upper: types.Int(20)}, []uint64{2, 5, 4}},
		{"below", Selection{Index: index, KeyTypes: []*types.Type{types.Int4}, Upper: types.Int(10), UpperOpen: true}, nil},
	} {
		must(t, cursor.Select(c.selection))
		var got []uint64
		for row := make([]types.Value, 1); ; {
			id, ok, err := cursor.Next(row)
			must(t, err)
			if !ok {
				break
			}
			if row[0].Text() != "row "+strconv.FormatUint(id, 10) {
				t.Errorf("%s: row %d is %q", c.name, id, row[0].Text())
			}
			got = append(got, id)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got rows %v, want %v", c.name, got, c.want)
		}
	}
}

func TestOldRowsSuitAddedAndDroppedColumns(t *testing.T) {
	snapshot, table := filled(t)
	table.Columns = []*catalog.Column{table.Columns[1], {Name: "added", Number: 3, Type: types.Int4}}
	row := NewRow(table)
	found, err := NewReader(snapshot, table).Get(4, row)
	must(t, err)
	if !found || row.Values[0].Text() != "row 4" || !row.IsNull(1) {
		t.Errorf("found is %v, with %v", found, row.Values)
	}
}
