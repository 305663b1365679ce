// Package ingest parses XML text into records and their part of each index, in bounded
// memory, and hands out the codes. It imports xmltree and what lies under that.
//
// Lanes may be shared. A Loader belongs to one goroutine.
package ingest
