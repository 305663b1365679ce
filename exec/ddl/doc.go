// Package ddl runs the statements that change definitions: tables, views,
// indexes, sequences, schemas, roles and grants.
//
// Each change locks the objects and names that it touches until its transaction
// ends, and works from the newest catalog, read after the lock is held. What
// comes to depend on an object takes a shared lock on it, so that it cannot go.
package ddl
