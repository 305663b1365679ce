// Package pgwire speaks version 3.0 of PostgreSQL's protocol: framing, TLS,
// login, and the simple, extended and COPY flows. It alone imports pgproto3,
// and it leaves the meaning of statements to exec.
//
// A Server may be shared. Each connection belongs to one goroutine.
package pgwire
