// Package libm is the C library's elementary functions, which PostgreSQL calls too.
// Go's own often differ from them in the last digit.
package libm
