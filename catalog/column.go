package catalog

import (
	"cmp"

	"xpg/internal/collation"
	"xpg/internal/types"
)

// Identity is pg_attribute.attidentity.
type Identity byte

// The kinds of identity column.
const (
	NoIdentity        Identity = 0
	IdentityAlways    Identity = 'a'
	IdentityByDefault Identity = 'd'
)

// Column is a column of a relation.
type Column struct {
	Name string
	// Number is attnum. It starts at 1, and never changes.
	Number int16
	Type   *types.Type `json:"-"`
	Typmod int32
	// Collation is the name of one, or empty for the type's default.
	Collation string `json:",omitempty"`
	NotNull   bool   `json:",omitempty"`
	// Default is an SQL expression, or empty. A serial column has a call of
	// nextval here. An identity column has none: it draws on Sequence.
	Default    string `json:",omitempty"`
	DefaultOID OID    `json:",omitempty"`
	// Generated says that Default is the expression of a stored generated
	// column, over the table's other columns.
	Generated bool     `json:",omitempty"`
	Identity  Identity `json:",omitempty"`
	// Sequence is the sequence that a serial or identity column owns.
	Sequence OID `json:",omitempty"`
	// Store is the native store's id for an xml column of a table, else 0.
	Store   uint64 `json:",omitempty"`
	Comment string `json:",omitempty"`
}

// EffectiveCollation is nil for a type that has none.
func (c *Column) EffectiveCollation() *collation.Collation {
	return cmp.Or(collation.Named(c.Collation), c.Type.DefaultCollation())
}
