package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"xpg/cmd/xpg/load"
	"xpg/exec"
	"xpg/pgwire"
)

// destination is where a client command finds its store.
type destination struct {
	Data string `xor:"store" placeholder:"DIR" help:"The data folder (./xpg-data)."`
	URL  string `xor:"store" placeholder:"URL" help:"A running server, such as postgres://postgres@127.0.0.1:5432/postgres."`
	// isThrowaway is set for a folder that is removed when the command ends.
	isThrowaway bool
}

// connect runs use on a connection to the server, or to the folder.
func (d *destination) connect(ctx context.Context, use func(*pgx.Conn) error) (err error) {
	if d.URL != "" {
		config, err := pgx.ParseConfig(d.URL)
		if err != nil {
			return fmt.Errorf("--url takes a form such as postgres://user@host:5432/db: %w", err)
		}
		return withConnection(ctx, config, use)
	}
	engine, err := openEngine(d.folder(), exec.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	return inProcess(ctx, engine, use)
}

func (d *destination) folder() string { return cmp.Or(d.Data, defaultData) }

// connectInTurn is connect for a load, which waits for any other that has the folder open.
// A server takes no turn, so a folder that one has open is still refused at once.
func (d *destination) connectInTurn(ctx context.Context, use func(*pgx.Conn) error) error {
	if d.URL == "" {
		turn, err := awaitTurn(ctx, d.folder())
		if err != nil {
			return err
		}
		defer func() { _ = turn.Close() }()
	}
	return d.connect(ctx, use)
}

// inProcess speaks the protocol over a pipe, so a folder and a server take one code path.
func inProcess(ctx context.Context, engine *exec.Engine, use func(*pgx.Conn) error) error {
	server := pgwire.NewServer(engine, pgwire.Config{})
	defer server.Close()
	// Every part is named, or else the PG* variables would supply it.
	config, err := pgx.ParseConfig("host=127.0.0.1 port=5432 user=postgres dbname=postgres sslmode=disable sslnegotiation=postgres target_session_attrs=any")
	if err != nil {
		return err
	}
	config.DialFunc = func(context.Context, string, string) (net.Conn, error) {
		near, far := net.Pipe()
		server.ServeInProcess(far)
		return near, nil
	}
	return withConnection(ctx, config, use)
}

func withConnection(ctx context.Context, config *pgx.ConnConfig, use func(*pgx.Conn) error) error {
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) {
		fmt.Fprintln(os.Stderr, load.DescribeNotice(notice))
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	// What was committed is safe, and the server rolls back the rest.
	defer func() { _ = conn.Close(ctx) }()
	if err = use(conn); err != nil && ctx.Err() != nil {
		// The driver is sending the server a cancel request.
		_ = conn.Close(ctx)
		<-conn.PgConn().CleanupDone()
		return errors.New("interrupted")
	}
	return err
}
