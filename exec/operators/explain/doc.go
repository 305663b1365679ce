// Package explain counts what passes through a run's operators, and prints them as EXPLAIN does,
// as text or JSON. It imports execution, expr and the plan. A [Step] belongs to one goroutine.
package explain
