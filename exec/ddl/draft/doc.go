// Package draft is what all DDL shares: finding, locking, naming and saving objects in
// a transaction's draft of the catalog. It imports txn and write, and none of its siblings.
//
// Each change locks the objects and names that it touches until its transaction
// ends, and works from the newest catalog, read after the lock is held. What
// comes to depend on an object takes a shared lock on it, so that it cannot go.
//
// An Editor belongs to one statement.
package draft
