// Package password makes and reads SCRAM-SHA-256 verifiers, in PostgreSQL's format:
//
//	SCRAM-SHA-256$<iterations>:<salt>$<stored key>:<server key>
package password
