// Package sqlxml has no code of its own. The packages under it turn SQL text into typed
// plans, and follow PostgreSQL 15 in names, types, error codes and error positions.
// They alone import pg_query_go. Each imports only those listed below it:
//
//	stored    finds and edits names in the SQL text that the catalog keeps
//	rewrite   improves a plan by named rules; twig does so for a path
//	bind      resolves a query's names and types into a plan
//	command   reads any other statement into plain structs
//	plan      the typed plan
//	syntax    text to PostgreSQL's syntax tree
//	xpath     text to an XPath tree
package sqlxml
