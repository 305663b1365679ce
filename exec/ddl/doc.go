// Package ddl runs the statements that change definitions. Run hands each to the
// sub-package for its kind of object; COMMENT and the OWNED commands, which span
// the kinds, are here. Imports point down this list:
//
//	alter
//	drop, views
//	tables
//	constraints, schemas
//	access, sequences, sqltext
//	draft
//
// Nothing here may be shared between goroutines.
package ddl
