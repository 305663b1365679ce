// Package queries parses, plans and runs a session's queries and DML, and caches their plans.
// It imports state, and drives operators, rows and write. A Runner belongs to its session's goroutine.
package queries
