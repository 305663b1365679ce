// Package operators runs plans, and describes them for EXPLAIN.
//
// Every column of a plan has one slot, a [types.Value] that lives as long as the run.
// An [Operator] yields a row by writing the slots of its columns, and an expression,
// compiled to closures, reads them. So a join copies nothing of its streamed side,
// and a subquery sees the enclosing row without any passing of parameters.
//
// Sorts, hash joins, groupings and buffers spill past the context's WorkMem. What
// cannot spill, and the last value of each expression, is charged to the session's
// memory account. A [Run] and its [Builder] belong to one goroutine.
package operators
