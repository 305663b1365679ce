package catalog

import "slices"

// Index is an ordered index. Its entries sort by each key ascending with NULLs
// last, whatever order was declared, and then by row id.
type Index struct {
	OID     OID
	Name    string
	Keys    []IndexKey
	Include []int16 `json:",omitempty"`
	Unique  bool    `json:",omitempty"`
	Primary bool    `json:",omitempty"`
	// NullsNotDistinct makes NULLs collide in a unique index.
	NullsNotDistinct bool `json:",omitempty"`
	// Predicate is the SQL condition of a partial index, or empty.
	Predicate string `json:",omitempty"`
	// Method is the access method that was asked for, such as btree.
	Method string
	// Storage names the key space of the entries.
	Storage uint64
	Comment string `json:",omitempty"`
}

// IndexKey is a column's Number, or 0 and an SQL expression.
type IndexKey struct {
	Column     int16  `json:",omitempty"`
	Expression string `json:",omitempty"`
	Descending bool   `json:",omitempty"`
	NullsFirst bool   `json:",omitempty"`
}

// Plain reports whether the index has every row, keyed by columns alone.
func (ix *Index) Plain() bool {
	return !ix.IsWords() && ix.Predicate == "" && !slices.ContainsFunc(ix.Keys, func(key IndexKey) bool { return key.Column == 0 })
}

// WordsMethod is the Method of an index on the words of an xml column. The column
// itself holds its entries, and its Storage stays empty.
const WordsMethod = "words"

// IsWords reports whether the index has WordsMethod.
func (ix *Index) IsWords() bool { return ix.Method == WordsMethod }
