// Package jsonpath reads and writes SQL/JSON paths, as PostgreSQL's type jsonpath does.
// A Path never changes, so goroutines may share it.
package jsonpath
