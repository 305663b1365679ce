package pgwire

import (
	"context"
	"crypto/rand"
	"errors"
	"hash/maphash"
	"log/slog"
	"net"
	"runtime"
	"sync"
	"time"

	"xpg/exec"
	"xpg/internal/sqlerr"
)

// NewServer returns a server that is not yet serving.
func NewServer(engine *exec.Engine, config Config) *Server {
	if config.MaxConnections <= 0 {
		config.MaxConnections = DefaultMaxConnections
	}
	if config.ReservedConnections == 0 {
		config.ReservedConnections = min(defaultReservedConnections, config.MaxConnections)
	}
	config.ReservedConnections = max(config.ReservedConnections, 0)
	if config.LoginTimeout <= 0 {
		config.LoginTimeout = DefaultLoginTimeout
	}
	if config.MaxMessageSize <= 0 {
		config.MaxMessageSize = DefaultMaxMessageSize
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	return &Server{
		engine: engine, config: config, superusers: map[*conn]bool{}, conns: map[*conn]*exec.Session{}, logins: map[*conn]*pendingLogin{},
		throttle: throttle{seed: maphash.MakeSeed()}, countDescriptors: countDescriptors,
		startedWithPassword: engine.HasPassword(), decoySecret: rand.Text(), hasSeveralCores: runtime.GOMAXPROCS(0) > 1,
	}
}

// Serve accepts connections until ctx ends. It then closes the listener and the server.
// It may be called for several listeners at once.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.Close()
	var shedder sync.WaitGroup
	defer shedder.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	s.warnOfFewDescriptors()
	shedder.Go(func() { s.shedAsFilesGrow(ctx) })

	const retryInterval = 50 * time.Millisecond
	var lastLogged time.Time
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.awaitRoom(ctx)
			s.start(newConn(s, socket))
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		default: // such as being out of file descriptors, which passes
			if time.Since(lastLogged) >= time.Minute {
				lastLogged = time.Now()
				s.config.Log.Error("cannot accept connections; trying again", "error", err)
			}
			pause(ctx.Done(), retryInterval)
		}
	}
}

func (s *Server) warnOfFewDescriptors() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if allowed := s.maxSessions(); allowed < s.config.MaxConnections {
		s.config.Log.Warn("the limit on open files allows fewer connections than --max-connections; raise it with ulimit -n",
			"open_files", s.descriptorLimit, "connections", allowed)
	}
}

// ServeInProcess serves a connection from the process that opened the store,
// and so asks for no password. It returns at once.
func (s *Server) ServeInProcess(socket net.Conn) {
	c := newConn(s, socket)
	c.inProcess = true
	s.start(c)
}

func (s *Server) start(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns[c] = nil
	if !c.inProcess {
		s.logins[c] = &pendingLogin{time.Now(), loginGroup{sourceOf(c.raw.RemoteAddr()), silent}}
	}
	s.running.Go(c.serve)
}

// Close ends every session, rolling back what is open, and waits for them.
func (s *Server) Close() {
	s.mu.Lock()
	for c, session := range s.conns {
		if session != nil {
			session.Terminate(sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command"))
		} else {
			c.drop()
		}
	}
	s.mu.Unlock()
	s.running.Wait()
}
