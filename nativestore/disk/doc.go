// Package disk keeps numbered values, and one root, in a data folder. It alone imports
// Badger, and it makes up for each place where Badger would lose data on a disk that
// misbehaves: docs/storage.md lists them. It imports only fault.
//
// A Disk is safe for concurrent use.
package disk
