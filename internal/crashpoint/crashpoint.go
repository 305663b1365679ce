package crashpoint

import (
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
)

var (
	armed     string
	remaining atomic.Int64
)

func init() {
	name, count, _ := strings.Cut(os.Getenv("XPG_CRASH_AT"), ":")
	if n, err := strconv.ParseInt(count, 10, 64); err == nil {
		armed = name
		remaining.Store(n)
	}
}

// Reach marks a crash point.
func Reach(name string) {
	if name == armed && remaining.Add(-1) == 0 {
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		select {}
	}
}
