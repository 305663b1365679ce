// Package sqlxml turns SQL text into typed plans. It alone imports pg_query_go, and
// it follows PostgreSQL 15 in names, types, error codes and error positions.
//
// [Parse] splits text into statements. An [Environment] binds a query to a
// plan.Query, which package rewrite then improves. Statements and environments
// never change, so both may be shared.
package sqlxml
