package harness

import (
	"context"
	"database/sql"
	"fmt"
	"net"
	"strconv"
	"sync"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver behind DB

	"xpg/exec"
	"xpg/pgwire"
)

// Options configures a Server. The zero value is a new store that does not sync.
type Options struct {
	// Dir is the data folder; it is a temporary one if empty.
	Dir    string
	Engine exec.Options
	Wire   pgwire.Config
	// Password, if set, is that of postgres.
	Password string
	// Sync makes commits durable, as a real server's are.
	Sync bool
	// NoCheck skips the check of the store when the server stops.
	NoCheck bool
}

// Endpoint is where a server listens.
type Endpoint struct {
	Port     int
	Password string
}

// Address is the server's host and port.
func (e Endpoint) Address() string { return "127.0.0.1:" + strconv.Itoa(e.Port) }

// URL connects as postgres, without TLS.
func (e Endpoint) URL() string { return e.URLFor("postgres", e.Password) }

// URLFor connects as a role, without TLS.
func (e Endpoint) URLFor(user, password string) string {
	return fmt.Sprintf("postgres://%s:%s@%s/postgres?sslmode=disable", user, password, e.Address())
}

// Connect opens a connection as postgres.
func (e Endpoint) Connect(t testing.TB) *Conn {
	t.Helper()
	return Connect(t, e.URL())
}

// DB opens a database/sql pool as postgres.
func (e Endpoint) DB(t testing.TB) *sql.DB {
	t.Helper()
	db, err := sql.Open("pgx", e.URL())
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// Server is a server inside the test's process.
type Server struct {
	Endpoint
	Engine *exec.Engine
	Dir    string
	// Stop shuts the server down cleanly. The end of the test calls it too.
	Stop func()

	options Options
}

// Start serves a new, empty store.
func Start(t testing.TB) *Server {
	t.Helper()
	return StartWith(t, Options{})
}

// StartWith serves a store on a free port.
func StartWith(t testing.TB, options Options) *Server {
	t.Helper()
	if options.Dir == "" {
		options.Dir = t.TempDir()
	}
	options.Engine.Store.NoSync = !options.Sync
	engine, err := exec.Open(options.Dir, options.Engine)
	Must(t, err)
	if options.Password != "" {
		Must(t, engine.SetPassword(options.Password))
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)

	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- pgwire.NewServer(engine, options.Wire).Serve(ctx, listener) }()
	s := &Server{
		Endpoint: Endpoint{Port: listener.Addr().(*net.TCPAddr).Port, Password: options.Password},
		Engine:   engine, Dir: options.Dir, options: options,
	}
	s.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-served; err != nil {
			t.Errorf("serve: %v", err)
		}
		if !options.NoCheck {
			if _, err := engine.Check(context.Background()); err != nil {
				t.Errorf("check the store: %v", err)
			}
		}
		if err := engine.Close(); err != nil {
			t.Errorf("close the store: %v", err)
		}
	})
	t.Cleanup(s.Stop)
	return s
}

// Restart stops the server, and returns a new one on the same folder.
func (s *Server) Restart(t testing.TB) *Server {
	t.Helper()
	s.Stop()
	return StartWith(t, s.options)
}

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
