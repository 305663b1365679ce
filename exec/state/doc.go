// Package state is what all the parts of a session work on: its settings, its open transaction's
// record, the scope that names are bound in, and the running statement's context. It runs no
// statement but SET and SHOW. It imports activity, resources, frontend, settings, txn and write.
// A Server may be shared; a Session belongs to one goroutine.
package state
