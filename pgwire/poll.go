package pgwire

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// pollTime is about what it costs to put a thread to sleep and to wake it again.
const pollTime = 100 * time.Microsecond

// mostMisses bounds the doubling of the pauses in polling, for a client that takes its time.
const mostMisses = 8

// poller watches a socket for a moment before its goroutine goes to sleep. A client that
// sends one small statement after another is then answered by a thread that is still running.
type poller struct {
	// misses counts the polls in a row that have found nothing, and pause the statements to go without one.
	misses, pause int
}

// poll returns once the socket has input, or pollTime has passed. It polls only while all other
// connections sleep, since they may have a use for the core.
func (c *conn) poll() {
	p := &c.poller
	socket, isSocket := c.raw.(syscall.Conn)
	if !isSocket || c.in.Buffered() > 0 || !c.server.mayPoll() {
		return
	}
	if p.pause > 0 {
		p.pause--
		return
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return
	}
	isReady := false
	// The read that follows meets any failure again.
	_ = raw.Control(func(fd uintptr) {
		watched := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
		for began := time.Now(); !isReady && time.Since(began) < pollTime && c.server.mayPoll(); {
			yieldCore()
			ready, _ := unix.Poll(watched, 0)
			isReady = ready > 0
		}
	})
	if isReady {
		p.misses = 0
	} else {
		p.misses = min(p.misses+1, mostMisses)
		p.pause = 1<<p.misses - 2
	}
}

func (s *Server) mayPoll() bool { return s.hasSeveralCores && s.awake.Load() == 1 }
