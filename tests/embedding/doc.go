// Package embedding tests the Go calls that are kept for programs that embed a server.
// Of xpg it imports only exec, pgwire and nativestore, as such a program would.
package embedding
