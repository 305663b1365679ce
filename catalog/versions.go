package catalog

import (
	"slices"

	"xpg/internal/types"
)

// RowVersion is the system column xmin of a stored table. It changes whenever its row does, but is no transaction's id.
var RowVersion = &Column{Name: "xmin", Number: -2, Type: types.XID, Typmod: types.NoTypmod, NotNull: true}

// VersionValue returns the xmin of a row or a definition that has been changed so many times.
func VersionValue(changes uint64) types.Value {
	const firstNormal, normalIDs = 3, 1<<32 - 3 // the ids below have special meanings
	return types.Int(int64(firstNormal + changes%normalIDs))
}

// WithRowVersion returns a table as a scan sees it that reads RowVersion too, as its last column.
func (r *Relation) WithRowVersion() *Relation {
	wider := *r
	wider.Columns, wider.narrower = append(slices.Clip(r.Columns), RowVersion), r
	return &wider
}

// WithoutRowVersion reverses WithRowVersion, and returns any other relation as it is.
func (r *Relation) WithoutRowVersion() *Relation {
	if r.narrower != nil {
		return r.narrower
	}
	return r
}

// Revision grows with each change to a relation or a schema. It is 0 for any other object.
func (c *Catalog) Revision(oid OID) uint64 {
	if revision := revisionOf(c.Object(oid)); revision != nil {
		return *revision
	}
	return 0
}

// Revise gives an object that is about to be put a revision past its last one, and past least.
func (c *Catalog) Revise(object Object, least uint64) {
	if revision := revisionOf(object); revision != nil {
		*revision = max(c.Revision(object.ID()), least) + 1
	}
}

func revisionOf(object Object) *uint64 {
	switch object := object.(type) {
	case *Relation:
		return &object.Revision
	case *Schema:
		return &object.Revision
	}
	return nil
}
