// Package prepared keeps a session's prepared statements. It imports queries and resources.
// A Table belongs to its session's goroutine.
package prepared
