// Package types holds PostgreSQL's data types: how a value of each is kept in
// memory, read, written, compared, hashed and stored. It imports only other
// leaves, and knows a stored XML node through XMLSource alone.
//
// type.go says what a Type is, builtin_types.go lists them, a file for each family has its
// codecs, and codecs.go attaches those. Two circles are real: a Type reads and writes under
// an Env, which names objects by their Type, and an array or a composite holds values,
// whose footprints make up its own.
//
// Types and values never change, so goroutines may share them. An Env belongs to
// one session.
package types
