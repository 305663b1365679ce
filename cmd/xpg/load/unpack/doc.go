// Package unpack knows compressed data and archives by their first bytes, and reads them.
// It imports nothing of xpg. Each reader belongs to one goroutine.
package unpack
