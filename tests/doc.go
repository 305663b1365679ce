// Package tests holds the tests that use xpg as a client does, over a socket.
package tests
