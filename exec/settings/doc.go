// Package settings holds a session's run-time parameters: what SET, SHOW and
// pg_settings work on. A Settings is immutable, so a transaction or a savepoint
// undoes a SET by keeping the old one.
package settings
