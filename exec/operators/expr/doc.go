// Package expr compiles a plan's expressions to closures that read the slots of a run, and
// to keys that sort as their values do. The last value of each is charged to the run's memory.
//
// It knows no particular operator: subqueries and SQL/XML are left to an [Outer]. Its files
// call each other as an expression holds expressions. It imports execution, keytable, the
// plan and leaves. A [Compiler], and all that it makes, belongs to one goroutine.
package expr
