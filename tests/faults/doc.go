// Package faults runs a server on a disk that misbehaves, kills it, and holds what is
// left against a model of what it acknowledged.
package faults
