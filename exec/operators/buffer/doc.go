// Package buffer keeps the rows that an operator cannot pass on yet: in memory ([Slab]), in a
// list that continues on disk ([Spool]), or on disk by the hash of their keys ([Partitions]).
// A [Layout] says which columns make up a row, and a [WorkArea] when it is time to spill.
//
// It imports execution, vector, expr, keytable and spill. Everything here belongs to one goroutine.
package buffer
