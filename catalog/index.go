package catalog

import (
	"slices"

	"xpg/internal/collation"
	"xpg/internal/types"
)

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
	// Collations has those that the entries depend on.
	Collations []CollationVersion `json:",omitempty"`
}

// CollationVersion is a collation as it was when an index was built. A version is empty if the
// index does not depend on that part.
type CollationVersion struct {
	Name           string
	Order, Letters string `json:",omitempty"`
}

// Outdated returns a collation that has changed since the index was built, or nil. Such an index
// may have its entries in the wrong places, so it is neither read nor written.
func (ix *Index) Outdated() *CollationVersion {
	for i, was := range ix.Collations {
		now := collation.Named(was.Name)
		if now == nil || was.Order != "" && was.Order != now.OrderVersion() || was.Letters != "" && was.Letters != now.LettersVersion() {
			return &ix.Collations[i]
		}
	}
	return nil
}

// IndexKey is a column's Number, or 0 and an SQL expression.
type IndexKey struct {
	Column     int16  `json:",omitempty"`
	Expression string `json:",omitempty"`
	Descending bool   `json:",omitempty"`
	NullsFirst bool   `json:",omitempty"`
	// Type is that of an Expression. The first release did not record it.
	Type OID `json:",omitempty"`
	// Collation names the key's, unless that is its type's default. HasCollate says that it was asked for,
	// and is not just that of the column or the expression.
	Collation  string `json:",omitempty"`
	HasCollate bool   `json:",omitempty"`
	// PatternClass names an operator class such as text_pattern_ops, which orders by code point under any collation.
	PatternClass string `json:",omitempty"`
}

// Order returns the linguistic collation that orders the key, or nil.
func (key IndexKey) Order() *collation.Collation {
	if named := collation.Named(key.Collation); named.IsLinguistic() && key.PatternClass == "" {
		return named
	}
	return nil
}

// OrderedType returns the type whose AppendKey makes the key's part of an entry, for values of type t.
func (key IndexKey) OrderedType(t *types.Type) *types.Type { return t.InOrderOf(key.Order()) }

// Plain reports whether the index has every row, keyed by columns alone.
func (ix *Index) Plain() bool {
	return !ix.IsWords() && ix.Predicate == "" && !slices.ContainsFunc(ix.Keys, func(key IndexKey) bool { return key.Column == 0 })
}

// WordsMethod is the Method of an index on the words of an xml column. The column
// itself holds its entries, and its Storage stays empty.
const WordsMethod = "words"

// IsWords reports whether the index has WordsMethod.
func (ix *Index) IsWords() bool { return ix.Method == WordsMethod }
