// Package sorting sorts rows by their keys: a radix sort in memory, a top-N under a LIMIT, and a
// merge of runs on disk. It imports execution and buffer. A [Sorter] belongs to one goroutine.
package sorting
