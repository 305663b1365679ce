// Package sqlxml turns SQL text into typed plans. It alone imports pg_query_go, and
// it follows PostgreSQL 15 in names, types, error codes and error positions.
//
// [Parse] splits text into statements. An [Environment] binds a query to a
// plan.Query (bind_*.go), which package rewrite then improves. Any other statement
// becomes a [Command] (stmt_*.go). [StoredSQL] edits the text that the catalog keeps.
// Statements and environments never change, so both may be shared.
package sqlxml
