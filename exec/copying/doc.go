// Package copying runs COPY: it moves rows between a client and a table or a query, in the formats
// of copyio. It imports queries and state. A Copier belongs to its session's goroutine.
package copying
