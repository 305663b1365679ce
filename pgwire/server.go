package pgwire

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"

	"xpg/exec"
	"xpg/internal/sqlerr"
)

// The defaults of Config.
const (
	DefaultMaxConnections = 200
	DefaultLoginTimeout   = 30 * time.Second
	DefaultMaxMessageSize = 1<<30 - 1
)

// Config holds a server's options. The zero value of each is its default.
type Config struct {
	// TLS is offered to clients that ask; RequireTLS refuses the others.
	TLS        *tls.Config
	RequireTLS bool
	// MaxConnections bounds the sessions that are logged in.
	MaxConnections int
	// LoginTimeout bounds the time from connecting to being logged in.
	LoginTimeout time.Duration
	// MaxMessageSize bounds one message after login. COPY data is streamed, and is exempt.
	MaxMessageSize int
	Log            *slog.Logger
}

// Server accepts connections for one engine.
type Server struct {
	engine *exec.Engine
	config Config
	// startedWithPassword keeps logins closed even if the password is removed later.
	startedWithPassword bool
	// decoySecret makes up stable salts for roles that do not exist.
	decoySecret string

	running sync.WaitGroup
	mu      sync.Mutex
	conns   map[*conn]*exec.Session // nil until the connection has logged in
	active  int
}

// NewServer returns a server that is not yet serving.
func NewServer(engine *exec.Engine, config Config) *Server {
	if config.MaxConnections <= 0 {
		config.MaxConnections = DefaultMaxConnections
	}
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
		engine: engine, config: config, conns: map[*conn]*exec.Session{},
		startedWithPassword: engine.HasPassword(), decoySecret: rand.Text(),
	}
}

// Serve accepts connections until ctx ends. It then closes the listener and the server.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	stop := context.AfterFunc(ctx, func() { _ = listener.Close() })
	defer stop()
	defer s.Close()
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.start(socket, false)
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		default: // such as being out of file descriptors, which passes
			s.config.Log.Error("cannot accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
}

// ServeInProcess serves a connection from the process that opened the store,
// and so asks for no password. It returns at once.
func (s *Server) ServeInProcess(socket net.Conn) { s.start(socket, true) }

// maxPendingLogins is generous so that cancel requests reach a full server,
// and so that a refused client is told why.
func (s *Server) maxPendingLogins() int { return max(2*s.config.MaxConnections, 256) }

func (s *Server) start(socket net.Conn, inProcess bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.conns)-s.active >= s.maxPendingLogins() {
		s.config.Log.Warn("too many logins in progress", "client", socket.RemoteAddr().String())
		_ = socket.Close()
		return
	}
	c := newConn(s, socket)
	c.inProcess = inProcess
	s.conns[c] = nil
	s.running.Go(c.serve)
}

// admit counts a connection against the limit.
func (s *Server) admit(c *conn, session *exec.Session) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.active >= s.config.MaxConnections {
		return sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already").
			WithHint("The server allows %d connections; see --max-connections.", s.config.MaxConnections)
	}
	s.conns[c] = session
	s.active++
	return nil
}

func (s *Server) forget(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conns[c] != nil {
		s.active--
	}
	delete(s.conns, c)
}

// Close ends every session, rolling back what is open, and waits for them.
func (s *Server) Close() {
	s.mu.Lock()
	for c, session := range s.conns {
		if session != nil {
			session.Terminate(sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command"))
		} else {
			_ = c.raw.Close()
		}
	}
	s.mu.Unlock()
	s.running.Wait()
}
