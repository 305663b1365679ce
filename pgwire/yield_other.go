//go:build !linux

package pgwire

// yieldCore does nothing where there is no such call. A poll that keeps a client waiting misses, and so is soon paused.
func yieldCore() {}
