// Package windows is the operator of window functions. It buffers a partition at a time,
// on disk if need be, and computes each call's frames over it.
// It imports execution, expr and buffer. An operator belongs to one goroutine.
package windows
