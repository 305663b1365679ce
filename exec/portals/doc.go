// Package portals keeps a session's portals and cursors, and spools the rows that a cursor may need
// again. It imports queries and state. A Table belongs to its session's goroutine.
package portals
