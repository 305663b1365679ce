// Package exec runs statements. An Engine is one open database; a Session is one
// connection to it, with its settings, transaction, prepared statements and portals.
//
// An Engine may be shared. A Session belongs to one goroutine, except that any
// may call Terminate. The sub-packages do the work: txn (snapshots, locks and
// the catalog's changes), rows (stored rows), write (DML and constraints), ddl,
// operators (queries) and paths (XPath).
package exec
