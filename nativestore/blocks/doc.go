// Package blocks keeps immutable, compressed, checksummed blocks on a disk.Disk, with one
// root value that says which of them count, and a cache of decoded blocks. It imports disk
// and fault. Everything in it is safe for concurrent use, except a Batch, which belongs to
// one goroutine.
package blocks
