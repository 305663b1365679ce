// Package advisory has the locks whose meaning is the clients' own, and their SQL functions.
// Of exec it imports state. Locks may be shared; a Holder belongs to its session's goroutine.
package advisory
