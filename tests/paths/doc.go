// Package paths tests and measures the path optimizer and its joins, over a socket.
package paths
