// Package exec runs statements. An Engine is one open database. A Session is one
// connection to it, and has a method for each message of the protocol.
//
// Engine.Connect assembles a session from parts, each of which uses only those below it:
//
//	executor            starts any statement, by handing it to one of the others
//	transactionControl  BEGIN, COMMIT, savepoints and deferred constraints
//	definer             DDL, through package ddl
//	copying, portals, prepared
//	queries             parsing, planning and running
//	advisory
//	state               what they all work on
//
// SQL's functions and the system catalogs reach a session through the services
// that assemble provides: catalogView, nestedStatements and sequenceMemory.
//
// An Engine may be shared. A Session belongs to one goroutine, except that any
// may call Terminate.
package exec
