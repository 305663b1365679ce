// Package index keeps what finds a column's nodes without a walk: extents, the path summary,
// and the value index with its words. It builds, edits and verifies them. It imports record.
//
// A Set and a Summary may be shared. A Builder, an Editor and an Extent belong to one goroutine.
package index
