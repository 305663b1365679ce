// Package catalog describes what a database holds: schemas, tables, views,
// sequences, roles and their grants. Views, checks and defaults are SQL text.
//
// A Catalog and everything reached from it is immutable, and so may be shared
// freely. DDL clones an object, changes the clone, and gets a new Catalog from
// With. The package imports only xpg's leaves; exec stores what it encodes.
package catalog
