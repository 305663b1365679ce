// Package txn joins the store's transactions to the catalog: each snapshot comes
// with the definitions that were committed with it, and DDL commits or rolls
// back with the rows. It also names the locks, and keeps the counters that are
// outside transactions: OIDs, row ids and sequences.
//
// It imports no other part of exec.
// A Database may be shared. A Txn and its Snapshots belong to one goroutine.
package txn
