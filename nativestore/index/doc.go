// Package index keeps what finds a column's nodes without a walk: the extents of package extent, the
// path summary, and the value index with its words. It builds, edits, upgrades and verifies them. It imports extent and record.
//
// A Set and a Summary may be shared. A Builder and an Editor belong to one goroutine.
package index
