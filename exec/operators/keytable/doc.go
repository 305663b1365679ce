// Package keytable has the hash tables of joins and groupings. Their keys are byte strings,
// so they know nothing of SQL's types. It imports only paged. A table belongs to one goroutine.
package keytable
