// Package builtin is the table of functions, operators, casts and aggregates that
// need nothing but their arguments, and PostgreSQL's rules for choosing among them.
// It imports only other leaves. Higher layers add what needs a session or the store
// to a Registry of their own.
//
// A Registry may be shared once nothing more is added. A Call, an Accumulator and
// a Rows belong to one goroutine.
package builtin
