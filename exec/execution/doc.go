// Package execution is what one run of a plan shares among its operators and expressions:
// the slots of its columns, its memory and disk space, its cancellation and its first error.
//
// Every column of a plan has one slot, a [types.Value] that lives as long as the run.
// An [Operator] yields a row by writing the slots of its columns, and an expression reads
// them. So a join copies nothing of its streamed side, and a subquery sees the enclosing
// row without any passing of parameters.
//
// It imports spill, the plan and leaves. A [State] belongs to one goroutine.
package execution
