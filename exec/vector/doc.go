// Package vector has the batch: the rows that operators and expressions handle together.
//
// A [Vector] is one column of a batch, and a [Selection] says which of its positions are rows.
// The plan knows each column's type, so a loop over a vector is chosen once and then reads
// integers, floats, scaled numerics, text or node codes in place. Storage belongs to whoever
// fills a vector: a [Builder] for an operator, a [Buffer] for an expression, a [Cell] for one value.
// Each starts with room for one row, so a lookup allocates nothing for its batches.
//
// It imports only types. Everything here belongs to one goroutine.
package vector
