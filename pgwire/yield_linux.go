package pgwire

import "golang.org/x/sys/unix"

// yieldCore lets a client run that has been woken on this core.
func yieldCore() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
