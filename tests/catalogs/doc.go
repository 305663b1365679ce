// Package catalogs tests pg_catalog and information_schema through the programs and the
// queries that read them, with PostgreSQL as the judge.
package catalogs
