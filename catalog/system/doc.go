// Package system is pg_catalog and information_schema: relations whose rows are computed
// from a session's catalog when they are scanned, and the functions that describe it.
//
// The two .txt files give every relation PostgreSQL 15's OID and columns. A relation
// for something that xpg lacks, such as triggers, has its columns and no rows. The
// package may import catalog and the leaves, and all of it may be shared.
package system
