// Package builtin says what a function, an operator, an aggregate and a cast are, and has
// PostgreSQL's rules for choosing among them. The casts are here because those rules need them.
//
// The functions that need nothing but their arguments are in the packages below this one,
// by family, and standard collects them. They are written with define.go, toolkit.go and
// arithmetic.go. Higher layers add what needs a session or the store to a Registry of their own.
//
// It imports only other leaves. A Registry may be shared once nothing more is added.
// A Call, an Accumulator and a Rows belong to one goroutine.
package builtin
