// Package execution is what one run of a plan shares among its operators and expressions:
// the vectors of its columns, the size of its batches, its memory and disk space, its
// cancellation and its first error.
//
// Every column of a plan has one [vector.Vector] that lives as long as the run. An [Operator]
// yields a batch by pointing its columns' vectors at the values, and an expression reads them.
// So a filter or a projection copies nothing. Code that works a row at a time pins the row,
// which makes its columns constants, and so a subquery sees the enclosing row without parameters.
//
// It imports vector, spill, the plan and leaves. A [State] belongs to one goroutine.
package execution
