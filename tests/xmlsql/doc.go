// Package xmlsql tests XPath and SQL/XML through a server: random paths beside
// PostgreSQL, what PostgreSQL lacks, and the docs' examples.
package xmlsql
