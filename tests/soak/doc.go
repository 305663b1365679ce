// Package soak holds a benchmark that keeps a server busy with pgbench, and looks for leaks.
package soak
