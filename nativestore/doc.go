// Package nativestore keeps XML as OrientStore+ records with their indexes, and
// keeps rows in ordered key spaces, under one kind of transaction. It knows
// nothing of SQL, and only its sub-package blocks imports Badger.
//
// Nothing stored ever changes. A commit writes new blocks and a new root, so a
// snapshot is a root, and a block that no root in use reaches is swept away.
// docs/storage.md draws the format.
//
// A Store and a Tree may be shared. A Txn, a View, a Reader and the cursors each
// belong to one goroutine.
package nativestore
