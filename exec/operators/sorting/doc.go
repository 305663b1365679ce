// Package sorting sorts rows by their keys, for the sort [Operator] and others: a radix sort in memory, a top-N under a LIMIT, and a
// merge of runs on disk. It imports execution, expr and buffer.
// Everything here belongs to one goroutine.
package sorting
