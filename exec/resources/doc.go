// Package resources charges a session for what outlives its statements, and has its memory account
// and its spill file. Of exec it imports spill. A Budget belongs to its session's goroutine.
package resources
