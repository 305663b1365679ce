// Package crashpoint names the places between durable steps, so that a test can
// kill the real server at each. XPG_CRASH_AT=name:n kills the process when it
// reaches that point for the nth time.
package crashpoint
