package pgwire

import (
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"xpg/exec"
)

// Server accepts connections for one engine.
type Server struct {
	engine *exec.Engine
	config Config
	// startedWithPassword keeps logins closed even if the password is removed later.
	startedWithPassword bool
	// decoySecret makes up stable salts for roles that do not exist.
	decoySecret      string
	throttle         throttle
	countDescriptors func() descriptors

	// awake counts the logged-in connections that are not waiting for a message.
	awake           atomic.Int32
	hasSeveralCores bool

	running  sync.WaitGroup
	mu       sync.Mutex
	conns    map[*conn]*exec.Session // nil until the connection has logged in
	logins   map[*conn]*pendingLogin
	sessions int
	// superusers has those of them that logged in as one.
	superusers map[*conn]bool
	// room and descriptorLimit are as they were when counted.
	room, descriptorLimit     int
	counted, warnedOfShedding time.Time
}

// conn is one client's connection. It implements frontend.Client.
type conn struct {
	server  *Server
	raw     net.Conn // other goroutines may close it or set its deadlines
	socket  net.Conn // raw, or TLS over it
	log     *slog.Logger
	in      reader
	out     []byte
	session *exec.Session
	// inProcess is set by ServeInProcess.
	inProcess bool
	// dropped is closed by drop.
	dropped chan struct{}

	// broken is the first error that the connection cannot outlive.
	broken     error
	unwritable bool
	// skipping is set from an error in the extended flow until the next Sync.
	skipping bool
	// idle is set from ReadyForQuery until the next message.
	idle   bool
	poller poller
	// unread is what a COPY that failed has left of its last message.
	unread int
	// unsent is what a COPY has yet to write of a message that it has begun.
	unsent int
}

func newConn(server *Server, socket net.Conn) *conn {
	return &conn{
		server: server, raw: socket, socket: socket, in: newReader(socket), dropped: make(chan struct{}),
		log: server.config.Log.With("client", socket.RemoteAddr().String()),
	}
}

// drop ends a connection that has no session. The server's mutex must be held.
func (c *conn) drop() {
	select {
	case <-c.dropped:
	default:
		close(c.dropped)
		_ = c.raw.Close()
	}
}

// farewellTimeout is how long a client that is being disconnected has to read why.
const farewellTimeout = time.Second

// Interrupt implements frontend.Client.
func (c *conn) Interrupt() {
	_ = c.raw.SetReadDeadline(time.Now())
	_ = c.raw.SetWriteDeadline(time.Now().Add(farewellTimeout))
}
