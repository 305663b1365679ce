// Package extent keeps a column's nodes by name, as columns: the code of each element and
// attribute, the path that it lies on, and its value if that is short. Joins and most
// XMLTABLE columns read these, and no record. Records stay the home of the document, so a
// value that is not held here is only slower to read.
//
// It imports record. A Block may be shared; a Cursor, a Builder and an Editor belong to one goroutine.
package extent
