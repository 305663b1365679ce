// Package write changes rows: it has the operators of INSERT, UPDATE, DELETE, MERGE
// and FOR UPDATE, and it keeps indexes, xml columns and constraints in step with rows.
//
// A writer locks a row before it changes it, and a unique key before it adds or
// removes it; it then looks at the newest committed state, and not at its
// snapshot. Everything here belongs to one goroutine.
//
// It imports operators, which compile its expressions, and rows and txn. Statement, Table
// and foreignKey are recursive, with the files that hold Table's parts: a change to a
// table wakes its foreign keys, whose actions change tables.
package write
