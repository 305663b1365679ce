package rows

import (
	"xpg/catalog"
	"xpg/internal/types"
)

// Cursor reads rows of one table.
type Cursor interface {
	// Select starts the cursor, or starts it again. A lateral join calls it for each row.
	Select(Selection) error
	// Next fills row with a value for each ordinal. The values stay valid for ever.
	// A stored table's cursor may be given nil, to pass over a row without decoding it.
	Next(row []types.Value) (id uint64, ok bool, err error)
	Close()
}

// Selection picks rows of a table; the zero Selection picks all.
type Selection struct {
	// ByID picks the rows with the ascending RowIDs, skipping those that are not there.
	ByID   bool
	RowIDs []uint64

	// Index picks the rows whose leading key columns have the values Equal, and whose
	// next one lies between the bounds. A NULL bound is no bound; Equal has no NULL.
	// Each value has the key form of its column's type, which KeyTypes gives.
	Index                *catalog.Index
	KeyTypes             []*types.Type
	Equal                []types.Value
	Lower, Upper         types.Value
	LowerOpen, UpperOpen bool
	// The rows come in the order of their keys, with NULLs last. Backward reverses that, and
	// MovesNulls then puts the NULLs of the column after Equal at the other end.
	Backward, MovesNulls bool
}
