// Package sorting is the sort operator: a radix sort in memory, a top-N under a LIMIT, and a
// merge of runs on disk. It imports execution, expr and buffer. A [Sorter] belongs to one goroutine.
package sorting
