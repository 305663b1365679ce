package write

import (
	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/internal/types"
)

type keyChange struct {
	key    string
	values []types.Value
	// replacement has the parent's new values, or is nil if it was deleted.
	replacement []types.Value
}

// keyOf returns a row's key as the parent's index has it, and how many of its values are NULL.
// A nil row has no key.
func (k *foreignKey) keyOf(table *catalog.Relation, positions []int, row *rows.Row) (key string, nulls int) {
	if row == nil {
		return "", len(positions)
	}
	var buffer [64]byte
	bytes := buffer[:0]
	for i, position := range positions {
		if row.Values[position].IsNull() {
			nulls++
		}
		bytes = k.index.Keys[i].OrderedType(table.Columns[position].Type).AppendKey(bytes, row.Values[position])
	}
	return string(bytes), nulls
}

func valuesAt(positions []int, row *rows.Row) []types.Value {
	if row == nil {
		return nil
	}
	values := make([]types.Value, len(positions))
	for i, position := range positions {
		values[i] = row.Values[position]
	}
	return values
}
