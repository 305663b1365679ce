package catalog

import "xpg/internal/collation"

// Database holds the choices that are made for the whole database.
type Database struct {
	// ASCIILetters has the default collation know only ASCII's letters, as it did in the first release.
	ASCIILetters bool `json:",omitempty"`
}

// ID implements Object.
func (*Database) ID() OID { return DatabaseOID }

// DefaultCollation returns the one that "default" stands for.
func (c *Catalog) DefaultCollation() *collation.Collation {
	if c.database.ASCIILetters {
		return collation.C
	}
	return collation.Unicode
}

// CType is the database's LC_CTYPE.
func (c *Catalog) CType() string {
	if c.database.ASCIILetters {
		return "C"
	}
	return "C.UTF-8"
}
