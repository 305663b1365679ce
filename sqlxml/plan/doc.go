// Package plan is the typed logical plan: what bind makes of a statement, what
// rewrite improves and what exec/operators runs.
//
// A [Column] is known by its address, throughout the statement, and exactly one
// node produces it. An expression may read the columns of its node's inputs and
// those of any enclosing row: the left side of a lateral join, or the row that a
// subquery is evaluated for. So a filter can move without being renumbered.
//
// Rewrite rules change nodes in place, but copy expressions, which may be shared.
// The exception is a [Subquery]: it holds nodes, so it must occur only once.
// After rewriting, a plan never changes, and many sessions may run it at once.
// The package imports catalog and the leaves.
package plan
