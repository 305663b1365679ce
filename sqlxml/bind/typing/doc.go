// Package typing applies PostgreSQL's rules for types to expressions that are already bound:
// casts, the choice of functions and operators, and the types of literals and parameters.
// It never descends into a syntax tree.
//
// It imports effort and fail. A [Typer] serves one statement, on one goroutine.
package typing
