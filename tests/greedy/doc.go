// Package greedy tests that a login with no grants cannot take the server's memory,
// disk or descriptors, nor run on past a cancel.
package greedy
