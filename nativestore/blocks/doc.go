// Package blocks keeps immutable, compressed, checksummed blocks in Badger, with
// one root value that says which of them count, and a cache of decoded blocks.
// It alone imports Badger. Everything in it is safe for concurrent use, except
// a Batch and a Stager, which belong to one goroutine.
package blocks
