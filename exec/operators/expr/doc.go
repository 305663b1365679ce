// Package expr compiles a plan's expressions to kernels, which compute a vector for the rows
// of a batch, and encodes keys. Comparisons, arithmetic, LIKE and the common casts have loops
// of their own, and every other function goes through one adapter. An expression sees only
// the rows that would reach it one at a time, so CASE, AND, OR and COALESCE are lazy. Its
// last value is charged to the run's memory, and large values end a batch early.
//
// It knows no particular operator: subqueries and SQL/XML are left to an [Outer]. Its files
// call each other as an expression holds expressions. It imports execution, vector, keytable,
// the plan and leaves. A [Compiler], and all that it makes, belongs to one goroutine.
package expr
