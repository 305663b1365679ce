package rows

import (
	"context"
	"fmt"
	"slices"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/nativestore"
	"xpg/nativestore/fault"
)

// DescribeStorage names a table's parts as the store's faults do.
func DescribeStorage(table *catalog.Relation) string {
	text := fmt.Sprintf("space %d", table.Storage)
	for _, column := range table.Columns {
		if column.Store != 0 {
			text += fmt.Sprintf(", column %d", column.Store)
		}
	}
	return text
}

func damage(format string, args ...any) error {
	return fmt.Errorf("%w: %s", fault.ErrCorrupt, fmt.Sprintf(format, args...))
}

// Check verifies that a table's rows can be read, and that they and their documents
// and index entries account for each other. It counts the documents.
func Check(ctx context.Context, snapshot *txn.Snapshot, table *catalog.Relation) (documents int64, err error) {
	for position, column := range table.Columns {
		if column.Store != 0 {
			count, err := checkDocuments(ctx, snapshot, table, position)
			if err != nil {
				return 0, err
			}
			documents += int64(count)
		}
	}
	for _, index := range table.Indexes {
		if err := checkIndex(ctx, snapshot, table, index); err != nil {
			return 0, err
		}
	}
	return documents, NewReader(snapshot, table).Each(func(*Row) error { return ctx.Err() })
}

func checkDocuments(ctx context.Context, snapshot *txn.Snapshot, table *catalog.Relation, position int) (count int, err error) {
	tree, err := snapshot.Column(nativestore.ColumnID(table.Columns[position].Store))
	if err != nil {
		return 0, err
	}
	documents := tree.NewReader()
	err = NewReader(snapshot, table).Each(func(row *Row) error {
		if code := row.Documents[position]; code != 0 {
			if document, _ := documents.DocumentAt(code); documents.Err() != nil {
				return documents.Err()
			} else if document.Start != code || document.Owner != row.ID {
				return damage("row %d has no document at code %d", row.ID, code)
			}
			count++
		}
		return ctx.Err()
	})
	if err == nil && count != tree.Documents() {
		return 0, damage("%d documents of %q belong to no row", tree.Documents()-count, table.Columns[position].Name)
	}
	return count, err
}

// checkIndex compares keys only where they are columns; an expression may need a session.
func checkIndex(ctx context.Context, snapshot *txn.Snapshot, table *catalog.Relation, index *catalog.Index) error {
	if index.IsWords() {
		tree, err := snapshot.Column(nativestore.ColumnID(table.Columns[table.Position(index.Keys[0].Column)].Store))
		if err == nil && !tree.Indexes.HasWordIndex() {
			return damage("the column of index %q keeps no words", index.Name)
		}
		return err
	}
	reader, row, entries := NewReader(snapshot, table), NewRow(table), snapshot.Scan(spaceOf(index.Storage))
	isComputed := index.Outdated() != nil || slices.ContainsFunc(index.Keys, func(key catalog.IndexKey) bool { return key.Column == 0 })
	var count int64
	var key []byte
	for found := entries.Seek(""); found && ctx.Err() == nil; found = entries.Next() {
		if exists, err := reader.Get(entryRow(entries), row); err != nil {
			return err
		} else if !exists {
			return damage("index %q lists row %d, which does not exist", index.Name, entryRow(entries))
		}
		count++
		if isComputed {
			continue
		}
		key = key[:0]
		for _, part := range index.Keys {
			position := table.Position(part.Column)
			key = part.OrderedType(table.Columns[position].Type).AppendKey(key, row.Values[position])
		}
		if entries.Value() == "" {
			key = append(key, txn.Key(row.ID)...)
		}
		if entries.Key() != string(key) {
			return damage("index %q lists row %d under the wrong key", index.Name, row.ID)
		}
	}
	if rows := Count(snapshot, table); entries.Err() == nil && index.Predicate == "" && count != rows {
		return damage("index %q has %d entries for %d rows", index.Name, count, rows)
	}
	return entries.Err()
}
