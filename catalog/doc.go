// Package catalog describes what a database holds: schemas, tables, views,
// sequences, roles and their grants. Views, checks and defaults are SQL text.
//
// A Catalog and everything reached from it is immutable, and so may be shared
// freely. DDL clones an object, changes the clone, and gets a new Catalog from
// With. The package imports only xpg's leaves; exec stores what it encodes.
//
// The stored form is JSON under Go's field names, so no stored field may be renamed.
// The one circle among the files is that of a virtual [Relation], whose rows are computed
// from a [Session], which holds the catalog of relations.
package catalog
