// Package sqlerr is the one error type that reaches clients. Choose the SQLSTATE
// where the cause is known; pgwire turns the error into a protocol message.
// It imports nothing of xpg.
package sqlerr
