// Package parallel runs one statement's work on several cores. The work is a numbered
// list of units, such as ranges of codes or runs of rows. The caller's goroutine does
// units too, and begins alone, so a small query never starts a worker.
//
// A [Pipeline] returns the units' results in order. [Units] only deals them out, for
// work whose order does not matter. Either way the workers belong to a [Crew], and
// none of them ever waits for the caller or for a client.
//
// It imports nothing of xpg. Unless a method says otherwise, only the caller's goroutine may use it.
package parallel
