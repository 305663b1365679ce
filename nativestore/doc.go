// Package nativestore keeps XML as OrientStore+ records with their indexes, and
// keeps rows in ordered key spaces, under one kind of transaction. It knows
// nothing of SQL. This package has the snapshots, the transactions and the committer;
// docs/architecture.md shows how its sub-packages lie under it. Its files depend on each
// other one way.
//
// Nothing stored ever changes. A commit writes new blocks and a new root, so a
// snapshot is a root, and a block that no root in use reaches is swept away.
// docs/storage.md draws the format.
//
// A Store may be shared. A Txn, a View and a Cursor each belong to one goroutine.
package nativestore
