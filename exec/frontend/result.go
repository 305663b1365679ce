package frontend

import (
	"xpg/catalog"
	"xpg/internal/types"
)

// Column describes a column of a result. Table and Number name its origin, or are 0.
type Column struct {
	Name   string
	Type   *types.Type
	Typmod int32
	Table  catalog.OID
	Number int16
}

// Result describes a statement's rows.
type Result struct {
	Columns []Column
	Formats
}

// Formats holds the protocol's format codes: none for all text, one for all
// values, or one for each.
type Formats []int16

// Binary reports whether value i is in binary form.
func (f Formats) Binary(i int) bool { return len(f) > 0 && f[min(i, len(f)-1)] == 1 }

// TextResult describes columns of type text.
func TextResult(names ...string) *Result {
	result := &Result{}
	for _, name := range names {
		result.Columns = append(result.Columns, Column{Name: name, Type: types.TextType, Typmod: types.NoTypmod})
	}
	return result
}
