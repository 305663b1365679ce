// Package protocol tests the wire protocol, logins and the server's limits.
package protocol
