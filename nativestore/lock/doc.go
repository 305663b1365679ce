// Package lock is the table of the locks that transactions hold, with deadlock detection.
// It imports only fault. A Table may be shared; an Owner belongs to one goroutine.
package lock
