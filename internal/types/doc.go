// Package types holds PostgreSQL's data types: how a value of each is kept in
// memory, read, written, compared, hashed and stored. It imports only sqlerr and
// xmltext, and knows a stored XML node through XMLSource alone.
//
// Types and values never change, so goroutines may share them. An Env belongs to
// one session.
package types
