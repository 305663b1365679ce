// Package rows is the stored form of tables' rows and of their indexes' entries,
// and the cursors that read them. Of exec it imports txn.
// Everything here belongs to one goroutine.
//
// A row's id is given in order of insertion, and survives updates:
//
//	| id (8, big-endian) |  ->  | version | length | value | length | value | ...
//
// The version counts the row's updates; it and the lengths are uvarints. The
// values are in the order of their columns' Numbers. A length of 0 is NULL, as is
// a value past the end, so adding or dropping a column rewrites nothing. A value
// is its type's stored form; an xml column has its document's code, as a uvarint.
//
// An index's entries sort by their keys, which are their types' key forms:
//
//	| key |                  ->  | row id (8) |    if no other row may have the key
//	| key | row id (8) |     ->  nothing           otherwise
package rows
