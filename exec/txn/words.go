package txn

import (
	"xpg/catalog"
	"xpg/nativestore"
)

// followWordIndexes has the store keep words for just those xml columns that a
// table's next definition indexes.
func (t *Txn) followWordIndexes(old, next *catalog.Relation) {
	for _, column := range next.Columns {
		if column.Store == 0 {
			continue
		}
		if had, has := old != nil && old.IndexesWords(column.Store), next.IndexesWords(column.Store); had != has {
			t.store.KeepWords(nativestore.ColumnID(column.Store), has)
		}
	}
}
