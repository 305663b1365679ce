// Package lookup knows what the names in a statement mean: the queries that enclose a place,
// their FROM items and columns, and the calls that each query has yet to compute.
// It checks the right to read what it finds, and notes what the statement depends on.
//
// It imports typing, effort and fail. A [Resolver] serves one statement, on one goroutine.
package lookup
