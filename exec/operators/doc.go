// Package operators builds the operators of a plan, and runs them a batch at a time. Scans, joins,
// set operations and WITH queries are here. It stands on execution, and on the packages below
// it: grouping, windows, sorting, expr, buffer, keytable and explain.
//
// Its files go in a circle only as a plan does: Builder.Build calls each operator's
// constructor, which builds its inputs and compiles expressions, which hold subqueries.
//
// Sorts, hash joins, groupings and buffers spill past the context's WorkMem. What
// cannot spill is charged to the session's memory account. A [Run] and its [Builder]
// belong to one goroutine; each worker of a parallel aggregate has a Builder of its own.
package operators
