package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"xpg/cmd/xpg/load"
	"xpg/exec"
	"xpg/nativestore"
	"xpg/pgwire"
)

const passwordVariable = "XPG_PASSWORD"

type serveCommand struct {
	Data      string `default:"./xpg-data" placeholder:"DIR" help:"The data folder, made if need be (${default})."`
	Listen    string `default:"127.0.0.1:5432" placeholder:"HOST:PORT" help:"The address to listen on (${default})."`
	SocketDir string `placeholder:"DIR" help:"Also listen on a Unix socket in this folder, as psql -h DIR expects."`

	loadFlags
	Files []string `arg:"" optional:"" name:"file" help:"Files to load first, with their views, unless they are loaded."`

	PasswordFile string `group:"Security" placeholder:"FILE" help:"Set the password of postgres from a file, as XPG_PASSWORD does."`
	TLSCert      string `group:"Security" and:"tls" placeholder:"FILE" help:"Offer TLS with this certificate chain (PEM)."`
	TLSKey       string `group:"Security" and:"tls" placeholder:"FILE" help:"The certificate's private key (PEM)."`
	RequireTLS   bool   `group:"Security" help:"Refuse connections without TLS."`

	Cache                        byteSize      `group:"Limits" default:"512MiB" placeholder:"SIZE" help:"Memory for cached blocks (${default})."`
	MaxConnections               int           `group:"Limits" default:"200" placeholder:"N" help:"Most sessions at once (${default})."`
	SuperuserReservedConnections *int          `group:"Limits" placeholder:"N" help:"How many superusers may be logged in even when the server is full (3)."`
	StatementMemory              byteSize      `group:"Limits" placeholder:"SIZE" help:"Most memory for one statement (a quarter of the machine's, up to 2GiB)."`
	MaxMessage                   byteSize      `group:"Limits" default:"1GiB" placeholder:"SIZE" help:"Largest statement or set of parameters (${default}). COPY is exempt."`
	LoginTimeout                 time.Duration `group:"Limits" default:"30s" placeholder:"TIME" help:"Time allowed for logging in (${default})."`

	LogLevel  slog.Level    `group:"Logging" default:"info" placeholder:"LEVEL" help:"debug, info, warn or error (${default})."`
	LogFormat string        `group:"Logging" default:"text" enum:"text,json" placeholder:"FORMAT" help:"text or json (${default})."`
	LogSlow   time.Duration `group:"Logging" default:"1s" placeholder:"TIME" help:"Log statements that take this long; 0 logs none (${default})."`
}

// byteSize is a flag such as 512MiB or 2GB.
type byteSize int64

func (b *byteSize) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	if err != nil || size == 0 || size >= 1<<62 {
		return fmt.Errorf("%q is not a size such as 512MiB", text)
	}
	*b = byteSize(size)
	return nil
}

func (c *serveCommand) Validate() error {
	reserved := c.SuperuserReservedConnections
	switch {
	case c.RequireTLS && c.TLSCert == "":
		return errors.New("--require-tls needs --tls-cert and --tls-key")
	case c.MaxConnections <= 0 || c.LoginTimeout <= 0:
		return errors.New("--max-connections and --login-timeout must be positive")
	case reserved != nil && *reserved < 0:
		return errors.New("--superuser-reserved-connections must not be negative")
	}
	return nil
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	log := c.logger()
	config, err := c.serverConfig(log)
	if err != nil {
		return err
	}
	password, err := c.password()
	if err != nil {
		return err
	}
	address, err := net.ResolveTCPAddr("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("--listen takes HOST:PORT, such as 127.0.0.1:5433: %w", err)
	}

	engine, err := openEngine(c.Data, exec.Options{
		Store: nativestore.Options{CacheBytes: int64(c.Cache), Logger: log}, Log: log, SlowStatement: c.LogSlow,
		StatementMemory: int64(c.StatementMemory),
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if password != "" {
		if err := engine.SetPassword(password); err != nil {
			return fmt.Errorf("cannot set the password: %w", err)
		}
	}
	if !address.IP.IsLoopback() && !engine.HasPassword() {
		return load.Advise(fmt.Errorf("refusing to listen on %s with no password", c.Listen),
			"Set %s or --password-file, or listen on 127.0.0.1.", passwordVariable)
	}
	if err := c.loadFiles(ctx, engine, address); err != nil {
		return err
	}
	server := pgwire.NewServer(engine, config)
	defer server.Close()

	listener, err := listen(address)
	if err != nil {
		return err
	}
	bound := listener.Addr().(*net.TCPAddr)
	serving, ctx := errgroup.WithContext(ctx)
	if c.SocketDir != "" {
		socket, err := pgwire.ListenUnix(c.SocketDir, bound.Port)
		if err != nil {
			return errors.Join(fmt.Errorf("cannot use --socket-dir: %w", err), listener.Close())
		}
		serving.Go(func() error { return server.Serve(ctx, socket) })
	}
	announce(bound, c.Data)
	defer log.Info("shutting down")
	serving.Go(func() error { return server.Serve(ctx, listener) })
	return serving.Wait()
}

func (c *serveCommand) loadFiles(ctx context.Context, engine *exec.Engine, address *net.TCPAddr) error {
	if len(c.Files) == 0 {
		return nil
	}
	// A busy port is better reported before a long load than after it.
	trial, err := listen(address)
	if err != nil {
		return err
	}
	_ = trial.Close()
	defer limitMemory(int64(c.Cache))()
	return inProcess(ctx, engine, func(conn *pgx.Conn) error {
		tables, err := c.ensureLoaded(ctx, conn, &destination{Data: c.Data}, c.Files)
		if err != nil {
			return err
		}
		return reportTables(os.Stdout, tables)
	})
}

func (c *serveCommand) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func (c *serveCommand) serverConfig(log *slog.Logger) (pgwire.Config, error) {
	config := pgwire.Config{
		RequireTLS: c.RequireTLS, MaxConnections: c.MaxConnections, LoginTimeout: c.LoginTimeout,
		MaxMessageSize: int(c.MaxMessage), Log: log,
	}
	if reserved := c.SuperuserReservedConnections; reserved != nil {
		const none = -1
		config.ReservedConnections = cmp.Or(*reserved, none)
	}
	if c.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
		if err != nil {
			return config, fmt.Errorf("cannot use --tls-cert and --tls-key: %w", err)
		}
		config.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	return config, nil
}

// password returns the new password of postgres, or "" to leave it as it is.
func (c *serveCommand) password() (string, error) {
	if c.PasswordFile == "" {
		return os.Getenv(passwordVariable), nil
	}
	content, err := os.ReadFile(c.PasswordFile)
	if err != nil {
		return "", fmt.Errorf("cannot read --password-file: %w", err)
	}
	line, _, _ := strings.Cut(string(content), "\n")
	line = strings.TrimSuffix(line, "\r")
	if line == "" {
		return "", fmt.Errorf("the first line of %s is empty, and must be the password", c.PasswordFile)
	}
	return line, nil
}

func listen(address *net.TCPAddr) (net.Listener, error) {
	listener, err := net.ListenTCP("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		other := net.TCPAddr{IP: address.IP, Port: address.Port%65535 + 1}
		return nil, load.Advise(fmt.Errorf("port %d is in use, perhaps by PostgreSQL or another xpg", address.Port),
			"Stop that program, or choose another port: --listen %s", &other)
	}
	return listener, err
}

func announce(address *net.TCPAddr, dir string) {
	host := address.IP.String()
	if address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	fmt.Printf("xpg is serving %s on %s. Connect with:\n\n    psql -h %s -p %d -U postgres\n\n", dir, address, host, address.Port)
}
