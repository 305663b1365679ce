package pgwire

import (
	"crypto/tls"
	"log/slog"
	"time"
)

// The defaults of Config.
const (
	DefaultMaxConnections = 200
	DefaultLoginTimeout   = 30 * time.Second
	DefaultMaxMessageSize = 1<<30 - 1

	defaultReservedConnections = 3
)

// Config holds a server's options. The zero value of each is its default.
type Config struct {
	// TLS is offered to clients that ask; RequireTLS refuses the others, but for those on a Unix socket.
	TLS        *tls.Config
	RequireTLS bool
	// MaxConnections bounds the sessions that are logged in.
	MaxConnections int
	// ReservedConnections is how many superusers may be logged in even so. The default is
	// 3, or MaxConnections if that is less. A negative number reserves none.
	ReservedConnections int
	// LoginTimeout bounds the time from connecting to being logged in.
	LoginTimeout time.Duration
	// MaxMessageSize bounds one message after login. COPY data is streamed, and is exempt.
	MaxMessageSize int
	Log            *slog.Logger
}
