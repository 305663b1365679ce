package frontend

import "net"

// Login is who is connecting, and how.
type Login struct {
	User, Database string
	// Trusted says that no password was asked for. Any user name is then
	// accepted, and one that names no role acts as postgres.
	Trusted  bool
	Settings []Assignment

	Address, ServerAddress              net.Addr
	TLS, TLSOffered                     bool
	MaxConnections, ReservedConnections int
}

// Assignment is a setting given when connecting.
type Assignment struct{ Name, Value string }
