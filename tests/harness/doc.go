// Package harness starts servers for tests and benchmarks, in the test's process
// or as the real binary, and talks to them as a client does: over a socket.
//
// Everything that it starts ends with the test. A Conn belongs to one goroutine.
package harness
